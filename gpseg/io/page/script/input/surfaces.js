// The roll and the lanes, each with what a gesture needs to know of it, by its layer:
//   itemAt(point)         the item under a point, if any
//   rowAt(y)              the pitch or the drum's lane at a height, as a number
//   rowOf(item)           the same of an item
//   create(time, row)     a new item
// and the `id` of its element.

import { DRUMS } from "../model/piece.js";
import { between, lastAt, record, startingIn } from "../model/record.js";
import { current, isVisible } from "../model/selection.js";
import { pitchAt, timeAt, view, xOf, yOf } from "../picture/view.js";
import { $, clamp } from "../tools.js";
import { beatAt, changeAt, hitAt, noteAt } from "./actions.js";

export const reachOf = ({ isTouch }) => (isTouch ? 14 : 3); // how far a press may miss
const gripOf = ({ isTouch }) => (isTouch ? 28 : 10); // of the handles outside the selected note
const MARK = 6; // pixels on each side of a hit or a beat that are part of it

/** How many pixels a point lies outside a note, across and up. */
export function miss(note, { x, y }) {
  const across = Math.max(xOf(note.onset) - x, x - xOf(note.offset), 0);
  return [across, Math.max(Math.abs(y - yOf(note.pitch)) - view.row / 2, 0)];
}

/** The note under a point: a direct hit, else the selected note's handles, else the nearest. */
function noteUnder(point) {
  const reach = reachOf(point);
  const distance = (note) => Math.hypot(...miss(note, point));
  const near = between(timeAt(point.x - reach), timeAt(point.x + reach)).filter(isVisible);
  const [nearest] = near.reverse().sort((a, b) => distance(a) - distance(b));
  if (current()?.kind === "notes") {
    const [across, up] = miss(current(), point);
    const isOnOther = nearest && distance(nearest) === 0;
    const isOnHandle = up === 0 && across <= gripOf(point) / 2;
    if (isOnHandle || (!isOnOther && across <= gripOf(point) && up <= reach)) return current();
  }
  return nearest && distance(nearest) <= reach ? nearest : null;
}

/** The nearest item of a list that is within reach of a point, across. */
function markUnder(list, point, isEligible) {
  const reach = reachOf(point) + MARK;
  const near = startingIn(list, timeAt(point.x - reach), timeAt(point.x + reach));
  const distance = ({ onset }) => Math.abs(xOf(onset) - point.x);
  return near.filter(isEligible).sort((a, b) => distance(a) - distance(b))[0];
}

function laneAt(y) {
  const fromTop = Math.floor((y / $("drum-lanes").clientHeight) * DRUMS.length);
  return clamp(DRUMS.length - 1 - fromTop, 0, DRUMS.length - 1);
}

const ONE_ROW = { rowAt: () => 0, rowOf: () => 0 };

export const SURFACES = {
  notes: {
    id: "roll",
    itemAt: noteUnder,
    rowAt: pitchAt,
    rowOf: (note) => note.pitch,
    create: noteAt,
  },
  hits: {
    id: "drum-lanes",
    itemAt: (point) =>
      markUnder(record.hits, point, (hit) => hit.drum === DRUMS[laneAt(point.y)] && isVisible(hit)),
    rowAt: laneAt,
    rowOf: (hit) => DRUMS.indexOf(hit.drum),
    create: (time, lane) => hitAt(time, DRUMS[lane]),
  },
  chords: {
    id: "chord-lane",
    itemAt: ({ x }) => lastAt(record.changes, timeAt(x + MARK)),
    ...ONE_ROW,
    create: changeAt,
  },
  beats: {
    id: "beat-lane",
    itemAt: (point) => markUnder(record.beats, point, Boolean),
    ...ONE_ROW,
    create: beatAt,
  },
};
