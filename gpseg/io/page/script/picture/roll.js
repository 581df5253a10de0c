// The piano roll: the rows, the beats and bars, and the notes with their names and contours.

import { piece, pitchOf } from "../model/piece.js";
import { between, record } from "../model/record.js";
import { chosen } from "../model/selection.js";
import { nameOf } from "../model/spelling.js";
import { $, clamp, firstWhere } from "../tools.js";
import { font, isBlackKey, keepDrawn } from "./canvas.js";
import { pitchesInView, view, xOf, yOf } from "./view.js";

const LEAST_GAP = 12; // between beat lines or bar lines, in pixels
const LEAST_DETAILED = 6; // a narrower note is drawn as a plain box
const LEAST_NAMED_ROW = 10;

/** The beats in sight, as [time, number of the bar that it begins, or 0]. */
export function beatsInView() {
  const [first, last] = [view.left, view.left + view.span].map((edge) =>
    firstWhere(record.beats, ({ onset }) => onset >= edge),
  );
  return record.beats
    .slice(first, last)
    .map(({ onset, position, bar }) => [onset, position === 1 ? bar : 0]);
}

function drawGrid(pen, colour) {
  for (const pitch of pitchesInView()) {
    pen.fillStyle = colour("stripe");
    if (isBlackKey(pitch)) pen.fillRect(0, yOf(pitch + 0.5), view.width, view.row);
    pen.fillStyle = colour(pitch % 12 ? "stripe" : "beat");
    if ([0, 5].includes(pitch % 12)) pen.fillRect(0, Math.round(yOf(pitch - 0.5)), view.width, 1);
  }
  const beats = beatsInView();
  for (const [name, lines] of [
    ["beat", beats],
    ["bar", beats.filter(([, bar]) => bar)],
  ]) {
    if (lines.length * LEAST_GAP > view.width) continue;
    pen.fillStyle = colour(name);
    for (const [time] of lines) pen.fillRect(Math.round(xOf(time)), 0, 1, view.height);
  }
}

function drawContour(pen, { onset, hz, contour }) {
  const pitch = pitchOf(hz);
  pen.beginPath();
  for (const [i, cents] of contour.entries()) {
    pen.lineTo(xOf(onset + i * piece.contourHop), yOf(pitch + cents / 100));
  }
  pen.stroke();
}

/** A doubtful note is hollow and dashed, so that colour is not all that tells it. */
function drawNote(pen, colour, note) {
  const [x, y] = [xOf(note.onset), yOf(note.pitch + 0.5)];
  const width = xOf(note.offset) - x;
  if (y > view.height || y < -view.row) return;
  const kind = note.isEdited ? "edited" : note.isDoubtful ? "doubtful" : "note";
  if (width < LEAST_DETAILED) {
    pen.fillStyle = colour(`${kind}-edge`);
    pen.fillRect(x, y + 0.5, Math.max(width - 0.5, 1), view.row - 1);
    return;
  }
  pen.beginPath();
  pen.roundRect(x + 0.5, y + 0.5, width - 1, view.row - 1, 3);
  [pen.fillStyle, pen.strokeStyle] = [colour(kind), colour(`${kind}-edge`)];
  pen.fill();
  pen.setLineDash(note.isDoubtful ? [3, 2] : []);
  pen.stroke();
  pen.setLineDash([]);
  pen.strokeStyle = colour("contour");
  drawContour(pen, note);

  const [name, left] = [nameOf(note.pitch, note.onset), Math.max(x, 0) + 3];
  if (view.row < LEAST_NAMED_ROW || left + pen.measureText(name).width >= x + width) return;
  // The contour is covered where it would strike through the name.
  const middle = y + view.row / 2 + 0.5;
  if (note.contour.length) pen.fillRect(left - 1, middle - 4, pen.measureText(name).width + 2, 8);
  pen.fillStyle = colour(note.isDoubtful ? "ink" : "name");
  pen.fillText(name, left, middle);
}

function drawChosen(pen, colour, note) {
  const [left, right] = [xOf(note.onset), xOf(note.offset)];
  pen.beginPath();
  pen.roundRect(left - 2, yOf(note.pitch + 0.5) - 2, right - left + 4, view.row + 4, 5);
  pen.fillStyle = colour("accent");
  pen.fill();
  pen.clearRect(left + 1, yOf(note.pitch + 0.5) + 1, Math.max(right - left - 2, 0), view.row - 2);
  drawNote(pen, colour, note);
}

export function showRoll() {
  keepDrawn($("notes"), ["view", "record", "selection"], (pen, colour) => {
    drawGrid(pen, colour);
    if (!$("show-notes").checked) return;
    pen.font = font(clamp(view.row - 2, 9, 12), 600);
    const right = view.left + view.span;
    const ids = new Set(chosen().map((note) => note.id));
    for (const note of between(view.left, right)) {
      if (!ids.has(note.id)) drawNote(pen, colour, note);
    }
    for (const note of chosen()) {
      if (note.offset > view.left && note.onset < right) drawChosen(pen, colour, note);
    }
  });
}
