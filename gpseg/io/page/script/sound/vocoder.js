// Changes the speed of a stereo sound and keeps its pitch: a phase vocoder with identity phase
// locking (Laroche and Dolson, 1999). The left side is the real part of one complex signal and the
// right side its imaginary part, so both are turned alike and each instrument stays in its place.

import { SIZE, transform, WINDOW } from "./fourier.js";

export const HOP = SIZE / 4;
const SCALE = 1 / (1.5 * SIZE); // the squares of four overlapping windows sum to 1.5
const ATTACK = 4; // a partial whose power grows so many times in a hop has begun anew

/** A spectrum: its real and imaginary parts, and the power of both sides at each frequency. */
const spectrum = () => ({
  x: new Float32Array(SIZE),
  y: new Float32Array(SIZE),
  power: new Float32Array(SIZE / 2 + 1),
});

function analyse(read, centre, { x, y, power }) {
  read([x.fill(0), y.fill(0)], centre - SIZE / 2);
  for (let i = 0; i < SIZE; i++) {
    x[i] *= WINDOW[i];
    y[i] *= WINDOW[i];
  }
  transform(x, y);
  for (let k = 1, m = SIZE - 1; k < m; k++, m--) {
    power[k] = x[k] * x[k] + y[k] * y[k] + x[m] * x[m] + y[m] * y[m];
  }
}

/**
 * Turn the phases of one partial, the bins from `low` up to `high`, so that it carries on from the
 * `last` frame that was given out, as in the input it carries on from the frame a hop `before`.
 */
function carryOn(frame, before, last, low, high) {
  const { x, y } = frame;
  const { x: a, y: b } = before;
  const { x: c, y: d } = last;
  let cosine = 0;
  let sine = 0;
  let growth = 0;
  for (let k = low; k < high; k++) {
    const m = SIZE - k;
    cosine += c[k] * a[k] + d[k] * b[k] + c[m] * a[m] + d[m] * b[m];
    sine += d[k] * a[k] - c[k] * b[k] - d[m] * a[m] + c[m] * b[m];
    growth += frame.power[k] - ATTACK * before.power[k];
  }
  const length = Math.sqrt(cosine * cosine + sine * sine);
  if (growth > 0 || !length) return;
  cosine /= length;
  sine /= length;
  for (let k = low; k < high; k++) {
    const m = SIZE - k;
    const xk = x[k];
    const xm = x[m];
    x[k] = xk * cosine - y[k] * sine;
    y[k] = y[k] * cosine + xk * sine;
    x[m] = xm * cosine + y[m] * sine;
    y[m] = y[m] * cosine - xm * sine;
  }
}

/**
 * Gives a function that fills a pair of arrays, a whole number of hops long, with the next samples.
 * `read(sides, first)` adds the input from a sample on, and `sourceOf(sample)` is the place in the
 * input of a sample of the output.
 */
export function vocoder(read, sourceOf) {
  const [frame, before, last] = [spectrum(), spectrum(), spectrum()];
  const sum = [new Float32Array(SIZE), new Float32Array(SIZE)];
  const { x, y, power } = frame;
  let centre = HOP - SIZE / 2; // of the first frame that reaches the output

  /** Add one frame to `sum`, whose first hop is then complete. */
  function advance() {
    const source = Math.round(sourceOf(centre));
    centre += HOP;
    analyse(read, source, frame);
    analyse(read, source - HOP, before);
    for (let low = 1, k = 2; k <= SIZE / 2; k++) {
      if (k < SIZE / 2 && (power[k] > power[k - 1] || power[k] >= power[k + 1])) continue;
      carryOn(frame, before, last, low, k); // a partial reaches from one trough to the next
      low = k;
    }
    last.x.set(x);
    last.y.set(y);
    transform(y, x);
    for (const [side, samples] of [x, y].entries()) {
      const total = sum[side].copyWithin(0, HOP).fill(0, SIZE - HOP);
      for (let i = 0; i < SIZE; i++) total[i] += samples[i] * WINDOW[i] * SCALE;
    }
  }

  for (let i = HOP; i < SIZE; i += HOP) advance();
  return (sides) => {
    for (let at = 0; at < sides[0].length; at += HOP) {
      advance();
      for (const side of [0, 1]) sides[side].set(sum[side].subarray(0, HOP), at);
    }
  };
}
