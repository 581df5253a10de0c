// The whole piece in a strip, behind the position slider.

import { partOf, piece } from "../model/piece.js";
import { record } from "../model/record.js";
import { isVisible } from "../model/selection.js";
import { $, watch } from "../tools.js";
import { keepDrawn } from "./canvas.js";
import { view } from "./view.js";

const MOST_MARKS = 3000; // of more notes than this, an even sample is drawn

const share = (time) => (time - piece.start) / (piece.end - piece.start);

function draw(pen, colour, width, height) {
  const highest = record.notes.reduce((most, { pitch }) => Math.max(most, pitch + 3), 0);
  const lowest = record.notes.reduce((least, { pitch }) => Math.min(least, pitch - 3), 127);
  const stride = Math.ceil(record.notes.length / MOST_MARKS);
  for (const [i, note] of record.notes.entries()) {
    const { onset, offset, pitch } = note;
    if (i % stride || !isVisible(note)) continue;
    const y = ((highest - pitch) / (highest - lowest)) * height;
    const length = Math.max((share(offset) - share(onset)) * width, 1);
    pen.fillStyle = colour(partOf(note).colour);
    pen.fillRect(share(onset) * width, y - 1, length, 1.5);
  }
}

export function showOverview() {
  keepDrawn($("overview"), ["notes", "parts"], draw);
  watch(["view"], () => {
    $("window").style.left = `${100 * share(view.left)}%`;
    $("window").style.width = `${100 * share(piece.start + view.span)}%`;
  });
}
