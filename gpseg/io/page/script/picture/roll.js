// The piano roll: the rows, the beats and bars, and the notes with their names and contours.

import { partOf, piece, pitchOf } from "../model/piece.js";
import { between, record, startingIn } from "../model/record.js";
import { chosen, isVisible } from "../model/selection.js";
import { nameOf } from "../model/spelling.js";
import { $, clamp } from "../tools.js";
import { font, isBlackKey, keepDrawn } from "./canvas.js";
import { pitchesInView, view, xOf, yOf } from "./view.js";

const LEAST_GAP = 12; // between beat lines or bar lines, in pixels
const LEAST_DETAILED = 6; // a narrower or thinner note is drawn as a plain box
const LEAST_NAMED_ROW = 10;

/** The beats in sight, as [time, number of the bar that it begins, or 0]. */
export function beatsInView() {
  const beats = startingIn(record.beats, view.left, view.left + view.span);
  return beats.map(({ onset, position, bar }) => [onset, position === 1 ? bar : 0]);
}

export function drawBeatLines(pen, colour, height) {
  const beats = beatsInView();
  for (const [name, lines] of [
    ["beat", beats],
    ["bar", beats.filter(([, bar]) => bar)],
  ]) {
    if (lines.length * LEAST_GAP > view.width) continue;
    pen.fillStyle = colour(name);
    for (const [time] of lines) pen.fillRect(Math.round(xOf(time)), 0, 1, height);
  }
}

function drawGrid(pen, colour) {
  for (const pitch of pitchesInView()) {
    pen.fillStyle = colour("stripe");
    if (isBlackKey(pitch)) pen.fillRect(0, yOf(pitch + 0.5), view.width, view.row);
    pen.fillStyle = colour(pitch % 12 ? "stripe" : "beat");
    if ([0, 5].includes(pitch % 12)) pen.fillRect(0, Math.round(yOf(pitch - 0.5)), view.width, 1);
  }
  drawBeatLines(pen, colour, view.height);
}

function drawContour(pen, { onset, hz, contour }) {
  const pitch = pitchOf(hz);
  pen.beginPath();
  for (const [i, cents] of contour.entries()) {
    pen.lineTo(xOf(onset + i * piece.contourHop), yOf(pitch + cents / 100));
  }
  pen.stroke();
}

/** A note has its part's colour. A doubtful one is hollow and dashed, and an edited one outlined. */
function drawNote(pen, colour, note) {
  const [x, y] = [xOf(note.onset), yOf(note.pitch + 0.5)];
  const width = xOf(note.offset) - x;
  if (y > view.height || y < -view.row) return;
  const own = colour(partOf(note).colour);
  if (Math.min(width, view.row) < LEAST_DETAILED) {
    pen.fillStyle = own;
    pen.fillRect(x, y + 0.5, Math.max(width - 0.5, 1), Math.max(view.row - 1, 2));
    return;
  }
  pen.beginPath();
  pen.roundRect(x + 0.5, y + 0.5, width - 1, view.row - 1, 3);
  pen.fillStyle = note.isDoubtful ? colour("paper") : own;
  pen.strokeStyle = note.isDoubtful ? own : colour(note.isEdited ? "ink" : "note-edge");
  pen.lineWidth = note.isDoubtful || note.isEdited ? 2 : 1;
  pen.fill();
  pen.setLineDash(note.isDoubtful ? [3, 2] : []);
  pen.stroke();
  pen.setLineDash([]);
  pen.lineWidth = 1;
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
    pen.font = font(clamp(view.row - 2, 9, 12), 600);
    const right = view.left + view.span;
    const ids = new Set(chosen().map((note) => note.id));
    for (const note of between(view.left, right)) {
      if (!ids.has(note.id) && isVisible(note)) drawNote(pen, colour, note);
    }
    for (const note of chosen()) {
      if (note.kind === "notes" && note.offset > view.left && note.onset < right)
        drawChosen(pen, colour, note);
    }
  });
}
