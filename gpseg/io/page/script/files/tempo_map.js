// The tempos and time signatures that make a MIDI file's bars follow the beats.
// The file starts with the recording, so that its notes sound at their own times.

import { beatsOf, quartersPerBeat, signatureOf } from "../model/metre.js";
import { piece } from "../model/piece.js";
import { markedAt, record } from "../model/record.js";
import { clamp, firstWhere } from "../tools.js";

const LEAST_LEAD_IN = 0.3; // of a beat: a shorter time before the first beat is made part of it
const LONGEST_QUARTER_US = 0xffffff;

/** The beats from time 0, as { onset, position }. Any that fill the time before count backwards. */
function beatsFromZero() {
  const { beats } = record;
  if (beats.length < 2)
    return [0, 1].map((i) => ({ onset: (60 * i) / piece.midi.bpm, position: i + 1 }));
  const [{ onset, position }, next] = beats;
  const room = onset / (next.onset - onset);
  if (room < LEAST_LEAD_IN) return [{ onset: 0, position }, ...beats.slice(1)];
  const [added, size] = [Math.max(Math.round(room), 1), beatsOf(record.metres[0].metre)];
  const leadIn = Array.from({ length: added }, (_, i) => ({
    onset: (onset * i) / added,
    position: ((((position - 1 + i - added) % size) + size) % size) + 1,
  }));
  return [...leadIn, ...beats];
}

/**
 * `tempos` are [quarter note, microseconds to each] and `metres` [quarter note, signature], at each
 * change. `quartersAt(time)` gives the place of a time.
 */
export function tempoMap() {
  const beats = beatsFromZero();
  const [points, firsts] = [[], []];
  let [time, quarters, metre] = [0, 0, null];
  for (const [i, beat] of beats.slice(0, -1).entries()) {
    if (!i || beat.position === 1) {
      metre = markedAt(record.metres, beat.onset).metre;
      firsts.push({ i, quarters, metre });
    }
    const length = quartersPerBeat(metre);
    const us = clamp(
      Math.round(((beats[i + 1].onset - time) * 1e6) / length),
      1,
      LONGEST_QUARTER_US,
    );
    if (us !== points.at(-1)?.us) points.push({ time, quarters, us });
    [time, quarters] = [time + (length * us) / 1e6, quarters + length];
  }
  const signatures = firsts.map((bar, n) => {
    const next = firsts[n + 1];
    return [bar.quarters, next ? signatureOf(bar.metre, next.i - bar.i) : bar.metre];
  });
  return {
    tempos: points.map((point) => [point.quarters, point.us]),
    metres: signatures.filter(([, signature], n) => signature !== signatures[n - 1]?.[1]),
    quartersAt(at) {
      const point = points[Math.max(firstWhere(points, (each) => each.time > at) - 1, 0)];
      return point.quarters + ((at - point.time) * 1e6) / point.us;
    },
  };
}
