// The ruler above the roll: times, bar numbers where they are known, the loop and the passages.

import { clock } from "../model/spelling.js";
import { passages } from "../practice/memory.js";
import { player } from "../sound/player.js";
import { $ } from "../tools.js";
import { font, keepDrawn } from "./canvas.js";
import { beatsInView } from "./roll.js";
import { view, xOf } from "./view.js";

const STEPS_S = [0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 60, 120];
const [LEAST_TIME_GAP, LEAST_BAR_GAP] = [64, 52]; // between labels, in pixels

function drawLoop(pen, colour, height) {
  const [left, right] = [xOf(player.loop.from), xOf(player.loop.to)];
  pen.fillStyle = colour(player.isLooping ? "accent" : "muted");
  pen.fillRect(left, 0, 3, height);
  pen.fillRect(right - 3, 0, 3, height);
  pen.globalAlpha = 0.2;
  pen.fillRect(left, 0, right - left, height);
  pen.globalAlpha = 1;
}

/** Each named passage is a band over the times. Its name stays in sight as long as it does. */
function drawPassages(pen, colour, height) {
  pen.font = font(11, 600);
  for (const { name, from, to } of passages.all) {
    const left = Math.max(xOf(from), 0);
    if (xOf(to) <= left) continue;
    pen.save();
    pen.beginPath();
    pen.roundRect(left, 1, xOf(to) - left - 1, height / 2 - 1, 4);
    pen.clip();
    pen.fillStyle = colour("accent");
    pen.fill();
    pen.fillStyle = colour("on-accent");
    pen.fillText(name, left + 5, height * 0.28);
    pen.restore();
  }
}

function draw(pen, colour, width, height) {
  if (player.loop) drawLoop(pen, colour, height);
  const bars = beatsInView().filter(([, bar]) => bar);
  const step = STEPS_S.find((s) => (s / view.span) * width > LEAST_TIME_GAP) ?? STEPS_S.at(-1);
  [pen.font, pen.fillStyle] = [font(11), colour("muted")];
  for (let i = Math.ceil(view.left / step); i * step < view.left + view.span; i++) {
    const x = Math.round(xOf(i * step));
    pen.fillRect(x, 0, 1, height * 0.4);
    pen.fillText(clock(i * step, step < 1 ? 1 : 0), x + 4, height * 0.28);
  }
  drawPassages(pen, colour, height);
  const every = 2 ** Math.max(Math.ceil(Math.log2((bars.length * LEAST_BAR_GAP) / width)), 0);
  [pen.font, pen.fillStyle] = [font(12, 700), colour("ink")];
  for (const [time, bar] of bars.filter(([, number]) => (number - 1) % every === 0)) {
    const x = Math.round(xOf(time));
    pen.fillRect(x, height * 0.55, 1, height);
    pen.fillText(bar, x + 4, height * 0.77);
  }
}

export const showRuler = () =>
  keepDrawn($("ruler"), ["view", "transport", "beats", "passages"], draw);
