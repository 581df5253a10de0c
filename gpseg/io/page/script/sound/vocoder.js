// Changes the speed of a stereo sound and keeps its pitch: a phase vocoder with identity phase
// locking (Laroche and Dolson, 1999). The left side is the real part of one complex signal and the
// right side its imaginary part, so both are turned alike and each instrument stays in its place.

import { SIZE, transform, WINDOW } from "./fourier.js";

export const HOP = SIZE / 4;
const SCALE = 1 / (1.5 * SIZE); // the squares of four overlapping windows sum to 1.5
const ATTACK = 4; // a partial whose power grows so many times in a hop has begun anew

const pair = (length) => [new Float32Array(length), new Float32Array(length)];

function analyse(read, centre, frame) {
  for (const side of frame) side.fill(0);
  read(frame, centre - SIZE / 2);
  for (const side of frame) for (let i = 0; i < SIZE; i++) side[i] *= WINDOW[i];
  transform(...frame);
}

const mirror = (bin) => (SIZE - bin) % SIZE;

/** The power of both sides at one frequency. */
const power = ([x, y], k) => x[k] ** 2 + y[k] ** 2 + x[mirror(k)] ** 2 + y[mirror(k)] ** 2;

/**
 * Turn the phases of one partial, the bins from `low` up to `high`, so that it carries on from the
 * `last` frame that was given out, as in the input it carries on from the frame a hop `before`.
 */
function carryOn(frame, before, last, low, high) {
  const [[x, y], [a, b], [c, d]] = [frame, before, last];
  let [cosine, sine, growth] = [0, 0, 0];
  for (let k = low; k < high; k++) {
    const m = SIZE - k;
    cosine += c[k] * a[k] + d[k] * b[k] + c[m] * a[m] + d[m] * b[m];
    sine += d[k] * a[k] - c[k] * b[k] - d[m] * a[m] + c[m] * b[m];
    growth += power(frame, k) - ATTACK * power(before, k);
  }
  const length = Math.sqrt(cosine ** 2 + sine ** 2);
  if (growth > 0 || !length) return;
  cosine /= length;
  sine /= length;
  for (let k = low; k < high; k++) {
    const m = SIZE - k;
    const [xk, xm] = [x[k], x[m]];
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
  const [frame, before, last, sum] = [SIZE, SIZE, SIZE, SIZE].map(pair);
  const powers = new Float32Array(SIZE / 2 + 1);
  let centre = HOP - SIZE / 2; // of the first frame that reaches the output

  /** Add one frame to `sum`, whose first hop is then complete. */
  function advance() {
    const source = Math.round(sourceOf(centre));
    centre += HOP;
    analyse(read, source, frame);
    analyse(read, source - HOP, before);
    for (let k = 1; k < SIZE / 2; k++) powers[k] = power(frame, k);
    for (let low = 1, k = 2; k <= SIZE / 2; k++) {
      if (k < SIZE / 2 && (powers[k] > powers[k - 1] || powers[k] >= powers[k + 1])) continue;
      carryOn(frame, before, last, low, k); // a partial reaches from one trough to the next
      low = k;
    }
    for (const side of [0, 1]) last[side].set(frame[side]);
    transform(frame[1], frame[0]);
    for (const [side, total] of sum.entries()) {
      total.copyWithin(0, HOP).fill(0, SIZE - HOP);
      for (let i = 0; i < SIZE; i++) total[i] += frame[side][i] * WINDOW[i] * SCALE;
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
