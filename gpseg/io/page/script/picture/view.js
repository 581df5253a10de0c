// Which times and pitches are in sight, and where each lies in the roll, in CSS pixels.

import { piece } from "../model/piece.js";
import { between, record } from "../model/record.js";
import { isVisible, work } from "../model/selection.js";
import { $, clamp, emit, on } from "../tools.js";

const DURATION = piece.end - piece.start;
// The widest view bounds the cost of drawing, however long the piece is.
const [NARROWEST_S, WIDEST_S] = [Math.min(0.5, DURATION), Math.min(240, DURATION)];
const FIRST_PIXELS_PER_S = 90;
const [THINNEST_ROW, THICKEST_ROW] = [2, 44];
const FITTED_ROW = 22; // the thickest that is chosen for the user
const HANDY_ROW = matchMedia("(pointer: coarse)").matches ? 16 : 11; // the thinnest to edit in
const STRAY_SHARE = 0.01; // of the notes, at each end of the compass, that need not be in sight

/** `left` and `span` are seconds, `top` is the pitch at the top edge, and `row` is a semitone. */
export const view = { left: piece.start, span: WIDEST_S, top: 84, row: 12, width: 0, height: 0 };

export const xOf = (time) => ((time - view.left) / view.span) * view.width;
export const yOf = (pitch) => (view.top - pitch) * view.row;
export const timeAt = (x) => view.left + (x / view.width) * view.span;
export const pitchAt = (y) => clamp(Math.round(view.top - y / view.row), 0, 127);
export const isInView = (time) => time >= view.left - 1e-3 && time <= view.left + view.span + 1e-3;

/** The pitches that have a row in sight, from the lowest. */
export function pitchesInView() {
  const lowest = pitchAt(view.height);
  return Array.from({ length: pitchAt(0) - lowest + 1 }, (_, i) => lowest + i);
}

function show(left, top) {
  view.left = clamp(left, piece.start, piece.end - view.span);
  view.top = clamp(top, view.height / view.row - 0.5, 127.5);
  emit("view");
}

export function scroll(right, down) {
  show(timeAt(right), view.top - down / view.row);
}

/** Magnify time and pitch by a factor each, about a point that stays still. */
export function zoom(across, up, x, y) {
  const [time, pitch] = [timeAt(x), view.top - y / view.row];
  view.span = clamp(view.span / across, NARROWEST_S, WIDEST_S);
  view.row = clamp(view.row * up, THINNEST_ROW, THICKEST_ROW);
  show(time - (x / view.width) * view.span, pitch + y / view.row);
}

/** Turn the page, if need be, so that a time is in sight. */
export function revealTime(time) {
  if (!isInView(time)) show(time - view.span / 20, view.top);
}

/** Scroll, if need be, so that an item is in sight. */
export function reveal({ onset, offset, pitch }) {
  const isSeen =
    (pitch === undefined ? onset : offset) > view.left && onset < timeAt(view.width * 0.97);
  const rows = view.height / view.row;
  const top = pitch === undefined ? view.top : clamp(view.top, pitch + 1.5, pitch - 1.5 + rows);
  show(isSeen ? view.left : onset - view.span / 3, top);
}

const pitchesOf = (notes) =>
  notes
    .filter(isVisible)
    .map(({ pitch }) => pitch)
    .sort((a, b) => a - b);

/**
 * Fit the rows to the compass of the notes. To correct them the rows must be thick enough to take
 * hold of, and if not all then fit, the view is centred on the notes of the time in sight.
 */
function fitRows() {
  const all = pitchesOf(record.notes);
  const stray = Math.floor(STRAY_SHARE * all.length);
  const [low, high] = [all[stray] ?? 48, all.at(-1 - stray) ?? 72];
  const thinnest = work.isCorrecting ? HANDY_ROW : THINNEST_ROW;
  view.row = clamp(view.height / (high - low + 7), thinnest, FITTED_ROW);
  const rows = view.height / view.row;
  const near = pitchesOf(between(view.left, view.left + view.span));
  const usual = near[near.length >> 1] ?? all[all.length >> 1];
  show(view.left, ((high - low < rows ? null : usual) ?? (low + high) / 2) + rows / 2);
}

let wasCorrecting = null;

/** While the user is correcting, the rows stay where they are, whatever happens to the size. */
function measure() {
  const { width, height } = $("roll").getBoundingClientRect();
  if (!width || !height) return;
  if (!view.width) view.span = clamp(width / FIRST_PIXELS_PER_S, NARROWEST_S, WIDEST_S);
  [view.width, view.height] = [width, height];
  if (work.isCorrecting && wasCorrecting) show(view.left, view.top);
  else fitRows();
  wasCorrecting = work.isCorrecting;
}

export function followSize() {
  measure(); // an observer's first report comes after the first frame is drawn
  new ResizeObserver(measure).observe($("roll"));
  on(["work", "parts"], measure);
}
