// The engraved score: its systems at a width that suits the screen, and where each bar lies.

import { piece } from "../model/piece.js";
import { $, bytesOf, firstWhere } from "../tools.js";

const NARROW = 620; // pixels, below which the phone's engraving is used

/** Each written bar. Its `marks` are its edges and beats, as [time, crotchets into the score]. */
export const bars = (piece.score?.bars ?? []).map((marks, index) => {
  return { index, onset: marks[0][0], offset: marks.at(-1)[0], marks };
});

const boxes = new Map();
let [layout, groups] = [null, []];

/** Put in the engraving that suits the width, if it is not there, and forget where the bars lay. */
export async function engrave() {
  const wanted = $("score").clientWidth < NARROW ? "narrow" : "wide";
  if (wanted !== layout) {
    layout = wanted;
    const packed = new Blob([bytesOf(piece.score[wanted])]).stream();
    const html = await new Response(packed.pipeThrough(new DecompressionStream("gzip"))).text();
    if (wanted !== layout) return;
    $("systems").innerHTML = html;
    groups = [...$("systems").querySelectorAll("[data-bar]")];
  }
  boxes.clear();
}

/**
 * A bar's place among the systems, in pixels: { left, right, top, bottom, stops }. The cursor's
 * `stops` are its notes and its end, as [crotchets, x]. Null until the score is engraved.
 */
export function boxOf({ index, marks }) {
  const group = groups[index];
  if (!group || boxes.has(index)) return boxes.get(index) ?? null;
  const origin = $("systems").getBoundingClientRect();
  const { top, bottom } = group.ownerSVGElement.getBoundingClientRect();
  const line = group.querySelector(":scope > path").getBoundingClientRect(); // its top staff line
  const [left, right] = [line.left - origin.left, line.right - origin.left];
  const stops = [...group.querySelectorAll("[data-at]:not(.mRest)")].map((note) => {
    const head = (note.querySelector("use") ?? note).getBoundingClientRect();
    return [Number(note.dataset.at), head.left + head.width / 2 - origin.left];
  });
  stops.sort((a, b) => a[0] - b[0]).push([marks.at(-1)[1], right]);
  if (stops[0][0] > marks[0][1]) stops.unshift([marks[0][1], left]);
  boxes.set(index, { left, right, top: top - origin.top, bottom: bottom - origin.top, stops });
  return boxes.get(index);
}

/** The bar that is being played at a time, or else the nearest. */
export const writtenAt = (time) =>
  bars[firstWhere(bars, ({ offset }) => offset > time)] ?? bars.at(-1);

/** The bar under a point among the systems, or the nearest in that row. */
export function writtenUnder({ x, y }) {
  const [first, stop] = ["bottom", "top"].map((edge) =>
    firstWhere(bars, (b) => boxOf(b)[edge] > y),
  );
  const row = bars.slice(first, stop);
  return row.find((bar) => boxOf(bar).right > x) ?? row.at(-1);
}

/** A value along straight lines between [place, value] pairs. */
function along(pairs, place) {
  const next = firstWhere(pairs, ([at]) => at > place);
  const [[from, low], [to, high]] = [pairs[next - 1] ?? pairs[0], pairs[next] ?? pairs.at(-1)];
  return to > from ? low + ((high - low) * (place - from)) / (to - from) : low;
}

/** How far across the systems a time of a bar lies. */
export const acrossAt = (bar, time) => along(boxOf(bar).stops, along(bar.marks, time));
