// Time counted in beats, and the grid to which new and dragged items snap.

import { clamp, firstWhere } from "../tools.js";
import { piece } from "./piece.js";
import { record } from "./record.js";

/** `steps` is how many places a beat has to snap to, or 0 for no snapping. */
export const grid = { steps: 2 };

export const hasBeats = () => record.beats.length > 1;

/** The index and the times of the two beats around an index. The outer pairs reach on for ever. */
function pairAt(index) {
  const first = clamp(Math.floor(index), 0, record.beats.length - 2);
  return [first, record.beats[first].onset, record.beats[first + 1].onset];
}

/** A time as a count of beats from the first. Where there are none, seconds stand for them. */
export function countAt(time) {
  if (!hasBeats()) return time;
  const [first, from, to] = pairAt(firstWhere(record.beats, ({ onset }) => onset > time) - 1);
  return first + (time - from) / (to - from);
}

export function timeOfCount(count) {
  if (!hasBeats()) return count;
  const [first, from, to] = pairAt(count);
  return from + (count - first) * (to - from);
}

/** The count of the place on the grid that is nearest a time, or so many places on from that. */
export function snappedCount(time, further = 0) {
  const { steps } = grid;
  if (!steps || !hasBeats()) return countAt(time) + further / 4;
  const count = (Math.round(countAt(time) * steps) + further) / steps;
  return steps === 2 && count % 1 ? Math.floor(count) + piece.swing : count;
}

export const snapped = (time, further = 0) => timeOfCount(snappedCount(time, further));
