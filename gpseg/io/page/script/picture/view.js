// Which times and pitches are in sight, and where each lies in the roll, in CSS pixels.

import { piece } from "../model/piece.js";
import { record } from "../model/record.js";
import { $, clamp, emit } from "../tools.js";

const DURATION = piece.end - piece.start;
// The widest view bounds the cost of drawing, however long the piece is.
const [NARROWEST_S, WIDEST_S] = [Math.min(0.5, DURATION), Math.min(240, DURATION)];
const FIRST_PIXELS_PER_S = 90;
const [THINNEST_ROW, THICKEST_ROW] = [5, 44];
const FIRST_ROWS = matchMedia("(pointer: coarse)").matches ? [16, 26] : [11, 22]; // least and most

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

export function revealNote({ onset, offset, pitch }) {
  const isSeen = offset > view.left && onset < timeAt(view.width * 0.97);
  const top = clamp(view.top, pitch + 1.5, pitch - 1.5 + view.height / view.row);
  show(isSeen ? view.left : onset - view.span / 3, top);
}

/** The first view is centred on the opening's notes, with rows thick enough to take hold of. */
function frameOpening() {
  view.span = clamp(view.width / FIRST_PIXELS_PER_S, NARROWEST_S, WIDEST_S);
  const pitches = record.notes.slice(0, 100).map((note) => note.pitch);
  pitches.sort((a, b) => a - b);
  const [low, high] = [pitches[0] ?? 48, pitches.at(-1) ?? 72];
  view.row = clamp(view.height / (high - low + 7), ...FIRST_ROWS);
  const rows = view.height / view.row;
  const middle = high - low < rows ? (low + high) / 2 : (pitches[pitches.length >> 1] ?? 60);
  view.top = middle + rows / 2;
}

function measure() {
  const { width, height } = $("roll").getBoundingClientRect();
  if (!width || !height) return;
  const isFirst = !view.width;
  [view.width, view.height] = [width, height];
  if (isFirst) frameOpening();
  show(view.left, view.top);
}

export function followSize() {
  measure(); // an observer's first report comes after the first frame is drawn
  new ResizeObserver(measure).observe($("roll"));
}
