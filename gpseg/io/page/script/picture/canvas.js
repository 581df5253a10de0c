// Keeps a canvas drawn: sharp on any screen, in the style sheet's colours, at most once a frame.

import { watch } from "../tools.js";

export const isBlackKey = (pitch) => [1, 3, 6, 8, 10].includes(pitch % 12);

export const font = (size, weight = 400) => `${weight} ${size}px system-ui, sans-serif`;

/**
 * Call `draw(pen, colour, width, height)` on a cleared canvas whenever a topic changes.
 * `colour("note")` is the style sheet's --note. Gives a function that asks for another drawing.
 */
export function keepDrawn(canvas, topics, draw) {
  const pen = canvas.getContext("2d");
  let isAsked = false;

  function paint() {
    isAsked = false;
    const { clientWidth: width, clientHeight: height } = canvas;
    const [across, down] = [width, height].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== across || canvas.height !== down) {
      [canvas.width, canvas.height] = [across, down];
    }
    const [style, colours] = [getComputedStyle(canvas), {}];
    const colour = (name) => {
      colours[name] ??= style.getPropertyValue(`--${name}`);
      return colours[name];
    };
    pen.save();
    pen.clearRect(0, 0, across, down);
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.textBaseline = "middle";
    draw(pen, colour, width, height);
    pen.restore();
  }

  function ask() {
    if (!isAsked) requestAnimationFrame(paint);
    isAsked = true;
  }
  watch(topics, ask);
  new ResizeObserver(ask).observe(canvas);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", ask);
  return ask;
}
