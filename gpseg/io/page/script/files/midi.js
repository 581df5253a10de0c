// A result as a Standard MIDI File with a track for each part, like io/notes/midi_writer.py's.

import { sharpsOf } from "../model/fifths.js";
import { numbersOf, quartersPerBeat } from "../model/metre.js";
import { parts, piece } from "../model/piece.js";
import { record } from "../model/record.js";
import { clamp } from "../tools.js";
import { tempoMap } from "./tempo_map.js";

const TICKS_PER_QUARTER = 1920;
const MOST_TICKS = 9_900_000; // pretty_midi takes a file of ten million ticks to be corrupt
const [NOTE_OFF, NOTE_ON, CONTROL, PROGRAM, META] = [0x80, 0x90, 0xb0, 0xc0, 0xff];
const [TEXT, TRACK_NAME, LYRIC, END_OF_TRACK] = [0x01, 0x03, 0x05, 0x2f];
const [TEMPO, TIME_SIGNATURE, KEY_SIGNATURE] = [0x51, 0x58, 0x59];
const SUSTAIN = 64;
const DRUM_CHANNEL = 9;
const CHANNELS = [...Array(16).keys()].filter((channel) => channel !== DRUM_CHANNEL);
const HIT_QUARTERS = 1 / 8; // for which a drum's key is down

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
function presses(notes) {
  const [all, latest] = [[], new Map()];
  for (const { on, off: end, pitch, velocity } of notes) {
    const earlier = latest.get(pitch);
    const off = Math.max(end, on + 1, earlier?.off ?? 0);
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

/** The tempos, the signatures and the chord symbols, as [tick, bytes]. */
function conducted({ tempos, metres }, tickAt, resolution) {
  const signature = (metre) => {
    const [above, below] = numbersOf(metre);
    return [Math.min(above, 255), Math.log2(below), clamp(24 * quartersPerBeat(metre), 1, 255), 8];
  };
  const key = (name) => [sharpsOf(name) & 0xff, Number(name.endsWith("minor"))];
  return [
    ...metres.map(([at, metre]) => [
      Math.round(at * resolution),
      meta(TIME_SIGNATURE, signature(metre)),
    ]),
    ...tempos.map(([at, us]) => [Math.round(at * resolution), meta(TEMPO, bigEndian(us, 3))]),
    ...record.keys.map((each, i) => [i && tickAt(each.onset), meta(KEY_SIGNATURE, key(each.key))]),
    ...(record.chords.length ? record.changes : []).map(({ onset, label }) => [
      tickAt(onset),
      meta(TEXT, utf8(label)),
    ]),
  ];
}

/** A part's notes or hits, with its words and its pedal, as [tick, bytes]. */
function played(result, { name, isDrums }, channel, tickAt, resolution) {
  const own = (list = []) => list.filter(({ part = "" }) => part === name);
  const notes = isDrums ? [] : own(result.notes);
  const keys = presses([
    ...notes.map(({ onset_s, offset_s, pedalled_s = 0, pitch_midi: pitch, velocity }) => {
      return { on: tickAt(onset_s), off: tickAt(offset_s - pedalled_s), pitch, velocity };
    }),
    ...own(isDrums ? result.hits : []).map(({ time_s, drum, key, velocity }) => {
      const [on, pitch] = [tickAt(time_s), key ?? piece.drumKeys[drum]];
      return { on, off: on + Math.round(HIT_QUARTERS * resolution), pitch, velocity };
    }),
  ]);
  const pedal = own(isDrums ? [] : result.pedal);
  return [
    ...keys.map(({ off, pitch }) => [off, [NOTE_OFF | channel, pitch, 0]]),
    ...pedal.map(({ end_s }) => [tickAt(end_s), [CONTROL | channel, SUSTAIN, 0]]),
    ...pedal.map(({ start_s }) => [tickAt(start_s), [CONTROL | channel, SUSTAIN, 127]]),
    ...notes
      .filter((note) => note.syllable)
      .map((note) => [tickAt(note.onset_s), meta(LYRIC, utf8(note.syllable))]),
    ...keys.map(({ on, pitch, velocity }) => [on, [NOTE_ON | channel, pitch, velocity]]),
  ];
}

/** The sort is stable, so the events of one tick stay in the order in which they were listed. */
function track(events) {
  events.sort(([a], [b]) => a - b);
  events.push([events.at(-1)[0], meta(END_OF_TRACK, [])]);
  const delay = (i) => variableLength(events[i][0] - (events[i - 1]?.[0] ?? 0));
  return chunk(
    "MTrk",
    events.flatMap(([, bytes], i) => [...delay(i), ...bytes]),
  );
}

/** The bytes of a file. A part with no name of its own is called `title`. */
export function midiOf(result, title) {
  const map = tempoMap();
  const resolution = clamp(
    Math.floor(MOST_TICKS / map.quartersAt(piece.end)),
    1,
    TICKS_PER_QUARTER,
  );
  const tickAt = (time) => Math.round(map.quartersAt(time) * resolution);
  const programs = parts.map(
    ({ program, isDrums }) => program ?? (isDrums ? 1 : piece.midi.program),
  );
  const tracks = parts.map((part, i) => {
    // If the channels are too few, the parts of one program share one.
    const place = parts.length > CHANNELS.length ? [...new Set(programs)].indexOf(programs[i]) : i;
    const channel = part.isDrums ? DRUM_CHANNEL : CHANNELS[place % CHANNELS.length];
    return track([
      [0, meta(TRACK_NAME, utf8(part.name || title))],
      ...(i ? [] : conducted(map, tickAt, resolution)),
      [0, [PROGRAM | channel, programs[i] - 1]],
      ...played(result, part, channel, tickAt, resolution),
    ]);
  });
  const header = [1, tracks.length, resolution].flatMap((word) => bigEndian(word, 2)); // type 1
  return Uint8Array.from([chunk("MThd", header), ...tracks].flat());
}
