// Notes as a Standard MIDI File of one track at a steady tempo, like io/notes/midi_writer.py's.

import { piece } from "../model/piece.js";

const TICKS_PER_S = 1920;
const MOST_TICKS_PER_BEAT = 0x7fff;
const MOST_TICKS = 9_900_000; // pretty_midi takes a file of ten million ticks to be corrupt
const [NOTE_OFF, NOTE_ON, PROGRAM, META] = [0x80, 0x90, 0xc0, 0xff];
const [TRACK_NAME, END_OF_TRACK, TEMPO] = [0x03, 0x2f, 0x51];

const utf8 = (text) => [...new TextEncoder().encode(text)];

const bigEndian = (value, size) =>
  Array.from({ length: size }, (_, i) => (value >>> (8 * (size - 1 - i))) & 0xff);

/** Seven bits a byte, with the top bit set in all but the last. */
function variableLength(value) {
  const bytes = [value & 0x7f];
  for (let rest = value >> 7; rest; rest >>= 7) bytes.unshift((rest & 0x7f) | 0x80);
  return bytes;
}

const meta = (kind, bytes) => [META, kind, ...variableLength(bytes.length), ...bytes];

const chunk = (name, bytes) => [...utf8(name), ...bigEndian(bytes.length, 4), ...bytes];

/** A key that is struck while down is lifted first, and held for both notes. */
function presses(notes, ticksPerS) {
  const [all, latest] = [[], new Map()];
  for (const { onset, offset, pitch, velocity } of notes) {
    const on = Math.round(onset * ticksPerS);
    const earlier = latest.get(pitch);
    const off = Math.max(Math.round(offset * ticksPerS), on + 1, earlier?.off ?? 0);
    if (earlier?.on === on) {
      earlier.off = off;
      continue;
    }
    if (earlier) earlier.off = Math.min(earlier.off, on);
    all.push({ on, off, pitch, velocity });
    latest.set(pitch, all.at(-1));
  }
  return all;
}

/** The bytes of a file of some notes, which must be in order of onset. */
export function midiOf(notes, name) {
  const beatUs = Math.round(60e6 / piece.midi.bpm);
  const finest = Math.min(TICKS_PER_S, MOST_TICKS / piece.end);
  const ticksPerBeat = Math.min(Math.ceil((finest * beatUs) / 1e6), MOST_TICKS_PER_BEAT);
  const played = presses(notes, (ticksPerBeat * 1e6) / beatUs);
  // The sort is stable, so at one tick the keys are lifted before any is struck.
  const events = [
    [0, meta(TRACK_NAME, utf8(name))],
    [0, meta(TEMPO, bigEndian(beatUs, 3))],
    [0, [PROGRAM, piece.midi.program - 1]],
    ...played.map(({ off, pitch }) => [off, [NOTE_OFF, pitch, 0]]),
    ...played.map(({ on, pitch, velocity }) => [on, [NOTE_ON, pitch, velocity]]),
  ].sort(([a], [b]) => a - b);
  events.push([events.at(-1)[0], meta(END_OF_TRACK, [])]);
  const track = events.flatMap(([tick, bytes], i) => [
    ...variableLength(tick - (events[i - 1]?.[0] ?? 0)),
    ...bytes,
  ]);
  const header = [1, 1, ticksPerBeat].flatMap((word) => bigEndian(word, 2)); // type 1, one track
  return Uint8Array.from([...chunk("MThd", header), ...chunk("MTrk", track)]);
}
