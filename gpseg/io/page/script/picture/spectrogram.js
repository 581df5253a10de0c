// The spectrogram behind the notes. Each of its tiles is decoded when it first comes into sight.

import { piece } from "../model/piece.js";
import { $ } from "../tools.js";
import { keepDrawn } from "./canvas.js";
import { view, xOf, yOf } from "./view.js";

export function showSpectrogram() {
  const images = new Map();
  const redraw = keepDrawn($("spectrogram"), ["view"], (pen) => {
    const [top, bottom] = [yOf(piece.highest + 0.5), yOf(piece.lowest - 0.5)];
    for (const [index, [from, to, src]] of piece.tiles.entries()) {
      const [left, right] = [Math.round(xOf(from)), Math.round(xOf(to))];
      if (right <= 0 || left >= view.width) continue;
      if (!images.has(index))
        images.set(index, Object.assign(new Image(), { onload: redraw, src }));
      pen.drawImage(images.get(index), left, top, right - left, bottom - top);
    }
  });
}
