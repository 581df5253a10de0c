// Copies are timed in beats, so that what is pasted follows the tempo of its new place.

import { chordChange } from "./chords.js";
import { kept, rounded, withOffset } from "./edits.js";
import { countAt, snappedCount, timeOfCount } from "./grid.js";
import { newId } from "./history.js";
import { piece } from "./piece.js";
import { lastAt, NO_CHORD, record, startingIn } from "./record.js";

let copies = []; // { item, from, to }, in beats after the place on the grid where the first began

/** Copy notes, hits or chords. */
export function copy(items) {
  const first = snappedCount(items.reduce((least, { onset }) => Math.min(least, onset), Infinity));
  copies = items.map((item) => {
    const [from, to] = [item.onset, item.offset ?? item.onset].map((t) => countAt(t) - first);
    return { item, from, to };
  });
}

/** The edit that pastes the copies at a time, and the beat at which they `end`. */
export function pasted(time) {
  const first = snappedCount(time);
  const timeOf = (count) => rounded(Math.max(timeOfCount(first + count), piece.start));
  const fitting = copies.filter(({ from }) => timeOf(from) < piece.end);
  const put = fitting.map(({ item, from, to }) => {
    const twin = { ...kept(item), id: newId(), onset: timeOf(from) };
    return item.kind === "notes" ? withOffset(twin, timeOf(to)) : twin;
  });
  const length = fitting.reduce((most, { to }) => Math.max(most, to), 0);
  const isStroke = put[0]?.kind === "hits"; // which has no length, and so fills its beat
  const end = timeOf(Math.ceil(length + (isStroke ? 0.1 : -0.1)));
  return { put, end, ...(put[0]?.kind === "chords" && overChords(put, timeOf(length))) };
}

/** Pasted chords replace those under them, and the chord that held at their end resumes there. */
function overChords(put, end) {
  const start = put.reduce((least, { onset }) => Math.min(least, onset), end);
  const remove = startingIn(record.changes, start - 0.01, end + 0.01);
  const resumed = chordChange(end, lastAt(record.changes, end + 0.01)?.label ?? NO_CHORD);
  return { remove, also: end < piece.end ? [resumed] : [] };
}
