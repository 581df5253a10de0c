// The whole piece in a strip, behind the position slider.

import { piece } from "../model/piece.js";
import { record } from "../model/record.js";
import { $, watch } from "../tools.js";
import { keepDrawn } from "./canvas.js";
import { view } from "./view.js";

const MOST_MARKS = 3000; // of more notes than this, an even sample is drawn

const share = (time) => (time - piece.start) / (piece.end - piece.start);

function draw(pen, colour, width, height) {
  const highest = record.notes.reduce((most, { pitch }) => Math.max(most, pitch + 3), 0);
  const lowest = record.notes.reduce((least, { pitch }) => Math.min(least, pitch - 3), 127);
  const stride = Math.ceil(record.notes.length / MOST_MARKS);
  for (const [i, { onset, offset, pitch, isEdited }] of record.notes.entries()) {
    if (i % stride && !isEdited) continue;
    const y = ((highest - pitch) / (highest - lowest)) * height;
    const length = Math.max((share(offset) - share(onset)) * width, isEdited ? 3 : 1);
    pen.fillStyle = colour(isEdited ? "edited-edge" : "note-edge");
    pen.fillRect(share(onset) * width, y - 1, length, isEdited ? 3 : 1.5);
  }
}

export function showOverview() {
  keepDrawn($("overview"), ["notes"], draw);
  watch(["view"], () => {
    $("window").style.left = `${100 * share(view.left)}%`;
    $("window").style.width = `${100 * share(piece.start + view.span)}%`;
  });
}
