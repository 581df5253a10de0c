// The keyboard beside the roll. It lights the keys that sound, and the selected notes'.

import { between } from "../model/record.js";
import { chosen, isVisible } from "../model/selection.js";
import { nameOf } from "../model/spelling.js";
import { now, player } from "../sound/player.js";
import { $, clamp, emit, watch } from "../tools.js";
import { font, isBlackKey, keepDrawn } from "./canvas.js";
import { pitchesInView, view, yOf } from "./view.js";

const BLACK_SHARE = 0.52; // of the keyboard's width
const LEAST_NAMED_ROW = 9; // below this only the Cs are named

let sounding = [];

function draw(pen, colour, width) {
  const marked = new Set(chosen().map((note) => note.pitch));
  const fill = (pitch, usual) =>
    colour(sounding.includes(pitch) ? "part-0" : marked.has(pitch) ? "chosen-key" : usual);
  const pitches = pitchesInView();
  pen.textAlign = "right";
  // A white key reaches halfway under each black key beside it.
  for (const pitch of [pitches[0] - 1, ...pitches, pitches.at(-1) + 1]) {
    if (isBlackKey(pitch) || pitch < 0) continue;
    const top = yOf(pitch + (isBlackKey(pitch + 1) ? 1 : 0.5));
    const bottom = yOf(pitch - (isBlackKey(pitch - 1) ? 1 : 0.5));
    pen.fillStyle = fill(pitch, "white-key");
    pen.fillRect(0, Math.round(top) + 1, width - 1, Math.round(bottom) - Math.round(top) - 1);
    if (pitch % 12 && view.row < LEAST_NAMED_ROW) continue;
    pen.font = font(clamp(view.row - 2, 9, 11), pitch % 12 ? 400 : 700);
    pen.fillStyle = colour("name");
    pen.fillText(nameOf(pitch, view.left), width - 4, yOf(pitch) + 0.5);
  }
  for (const pitch of pitches.filter(isBlackKey)) {
    pen.fillStyle = fill(pitch, "black-key");
    pen.beginPath();
    pen.roundRect(0, yOf(pitch + 0.5), width * BLACK_SHARE, view.row, [0, 2, 2, 0]);
    pen.fill();
  }
}

export function showKeyboard() {
  keepDrawn($("keyboard"), ["view", "selection", "sounding", "key"], draw);
  watch(["time"], () => {
    const pitches = player.isPlaying
      ? between(now(), now())
          .filter(isVisible)
          .map((note) => note.pitch)
      : [];
    if (String(pitches) === String(sounding)) return;
    sounding = pitches;
    emit("sounding");
  });
}
