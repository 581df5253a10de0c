// Edits of the beats, the bar lines and the signatures. Each gives { put, remove }, for `edit`.
// A beat that the user has made the first of its bar `isPinned`, and later edits count from it.

import { firstWhere } from "../tools.js";
import { rounded } from "./edits.js";
import { newId } from "./history.js";
import { beatsOf } from "./metre.js";
import { piece } from "./piece.js";
import { barAt, lastAt, markedAt, record, startingIn } from "./record.js";

const LONGEST_TAP_S = 2.5; // after a longer wait, a tap begins a new run
const SHORTEST_TAP_S = 0.15; // and after a shorter one it is a slip of the finger

export const newBeat = (time, isFirst = false) => ({
  kind: "beats",
  id: newId(),
  onset: rounded(time),
  isFirst,
});

const countOf = (beat, metres = record.metres) => beatsOf(markedAt(metres, beat.onset).metre);

/** Some beats, of which the first begins a bar, with a bar line wherever the metre has one. */
function counted(beats, metres) {
  let left = 0;
  return beats.map((beat) => {
    const isFirst = !left || Boolean(beat.isPinned);
    left = (isFirst ? countOf(beat, metres) : left) - 1;
    return isFirst === beat.isFirst ? beat : { ...beat, isFirst };
  });
}

/** The edit that puts one list of beats in place of another. */
function replacing(old, beats) {
  const [before, ids] = [new Set(old), new Set(beats.map(({ id }) => id))];
  return { put: beats.filter((b) => !before.has(b)), remove: old.filter(({ id }) => !ids.has(id)) };
}

/**
 * Make a beat the first of its bar. The bars after it follow, as far as the next pinned beat. If it
 * is in the opening bar, the beats before it become an upbeat.
 */
export function barredFrom(beat) {
  const at = record.beats.indexOf(beat);
  const stop = record.beats.findIndex((later, i) => i > at && later.isPinned);
  const later = record.beats.slice(at + 1, stop < 0 ? undefined : stop);
  const opening = at < countOf(beat) ? record.beats.slice(0, at) : [];
  const upbeat = opening.map((early) => ({ ...early, isFirst: false, isPinned: false }));
  return replacing(later, [...upbeat, ...counted([{ ...beat, isPinned: true }, ...later])]);
}

/** Take the bar line off a beat, so that its bar joins the one before. */
export const unbarred = (beat) => ({ put: [{ ...beat, isFirst: false, isPinned: false }] });

/** Delete beats. Where one began a bar, the next begins it. */
export function withoutBeats(gone) {
  const ids = new Set(gone.map(({ id }) => id));
  const heirs = record.beats.filter((beat, i) => {
    const before = record.beats[i - 1];
    return !ids.has(beat.id) && before?.isFirst && ids.has(before.id);
  });
  return { put: heirs.map((beat) => ({ ...beat, isFirst: true })), remove: gone };
}

/** Keep every other beat, starting from `anchor`, which then begins a bar. */
export function halved(anchor = record.beats.find((beat) => beat.isFirst) ?? record.beats[0]) {
  const at = record.beats.indexOf(anchor);
  const kept = record.beats.filter((_, i) => (i - at) % 2 === 0);
  const beats = kept.map((beat, i) => {
    return { ...beat, isFirst: (i - (at >> 1)) % countOf(beat) === 0, isPinned: false };
  });
  return replacing(record.beats, beats);
}

/** Put a beat between each two, so that each bar becomes two. */
export function doubled() {
  const beats = record.beats.flatMap((beat, i) => {
    const next = record.beats[i + 1];
    const pair = next ? [beat, newBeat((beat.onset + next.onset) / 2)] : [beat];
    const isFirst = (half) => (2 * (beat.position - 1) + half) % countOf(beat) === 0;
    return pair.map((each, half) => ({ ...each, isFirst: isFirst(half) }));
  });
  return { put: beats };
}

/**
 * A tap at a time, after one at `previous`. The taps of a run replace the beats among them, and
 * carry on the count of the bar in which they begin. Gives null for a slip of the finger.
 */
export function tapped(time, previous) {
  const wait = time - previous;
  if (wait >= 0 && wait < SHORTEST_TAP_S) return null;
  const isInRun = wait > 0 && wait < LONGEST_TAP_S;
  const period = isInRun ? wait : periodAt(time);
  const from = isInRun ? previous + 1e-3 : time - period / 2;
  const remove = startingIn(record.beats, from, time + period / 2);
  const before = lastAt(record.beats, from - 1e-6);
  const isFirst = !before || before.position >= countOf(before);
  return { put: [newBeat(time, isFirst)], remove, isInRun };
}

function periodAt(time) {
  const next = firstWhere(record.beats, ({ onset }) => onset > time);
  const [before, after] = [record.beats[next - 1], record.beats[next]];
  return before && after ? after.onset - before.onset : 2 * SHORTEST_TAP_S;
}

/** The key or the metre that holds at a time, to be changed; or a new one from that time's bar. */
function signatureAt(kind, time, isFromHere) {
  const old = markedAt(record[kind], time);
  const onset = old && isFromHere ? (barAt(time)?.onset ?? time) : piece.start;
  return old && (!isFromHere || onset <= old.onset + 1e-3) ? old : { kind, id: newId(), onset };
}

export const inKey = (key, time, isFromHere) => ({
  put: [{ ...signatureAt("keys", time, isFromHere), key }],
});

/** Whole bars, each divided evenly into another number of beats. */
function redivided(bars, count) {
  return bars.flatMap(({ onset, offset }) =>
    Array.from({ length: count }, (_, i) => newBeat(onset + ((offset - onset) * i) / count, !i)),
  );
}

/**
 * Set the metre, and count its stretch of beats again. Between 3/4 and 6/8 the bar lines stay, and
 * it is the beats that move.
 */
export function inMetre(metre, time, isFromHere) {
  const signature = { ...signatureAt("metres", time, isFromHere), metre };
  const metres = [...record.metres.filter(({ id }) => id !== signature.id), signature];
  metres.sort((a, b) => a.onset - b.onset);
  const until = metres[metres.indexOf(signature) + 1]?.onset ?? Infinity;
  const bars = startingIn(record.bars, signature.onset - 1e-3, until - 1e-3).filter(
    (b) => b.number,
  );
  const old = markedAt(record.metres, time).metre;
  if (!bars.length || beatsOf(old) === beatsOf(metre)) return { put: [signature] };
  const beats = startingIn(record.beats, bars[0].onset, until - 1e-3);
  const isRegrouped = ["3/4 6/8", "6/8 3/4"].includes(`${old} ${metre}`);
  const anew = isRegrouped ? redivided(bars, beatsOf(metre)) : counted(beats, metres);
  const { put, remove } = replacing(beats, anew);
  return { put: [signature, ...put], remove };
}
