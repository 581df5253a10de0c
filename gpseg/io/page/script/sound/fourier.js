// The fast Fourier transform, of one size.

export const SIZE = 2048;

const COSINES = Float64Array.from({ length: SIZE }, (_, i) => Math.cos((2 * Math.PI * i) / SIZE));
const SINES = Float64Array.from({ length: SIZE }, (_, i) => Math.sin((2 * Math.PI * i) / SIZE));
const REVERSED = new Uint16Array(SIZE); // each index with its bits in the opposite order
for (let i = 1; i < SIZE; i++) REVERSED[i] = (REVERSED[i >> 1] >> 1) | (i & 1 ? SIZE / 2 : 0);

/** A Hann window. */
export const WINDOW = COSINES.map((cosine) => (1 - cosine) / 2);

/** Transform in place. With the two parts given in the other order, it is SIZE times the inverse. */
export function transform(real, imaginary) {
  for (let i = 0; i < SIZE; i++) {
    const j = REVERSED[i];
    if (j <= i) continue;
    const x = real[i];
    const y = imaginary[i];
    real[i] = real[j];
    imaginary[i] = imaginary[j];
    real[j] = x;
    imaginary[j] = y;
  }
  for (let half = 1, stride = SIZE / 2; half < SIZE; half *= 2, stride /= 2) {
    for (let first = 0; first < SIZE; first += 2 * half) {
      for (let i = first, j = first + half, turn = 0; i < first + half; i++, j++, turn += stride) {
        const x = real[j] * COSINES[turn] + imaginary[j] * SINES[turn];
        const y = imaginary[j] * COSINES[turn] - real[j] * SINES[turn];
        real[j] = real[i] - x;
        imaginary[j] = imaginary[i] - y;
        real[i] += x;
        imaginary[i] += y;
      }
    }
  }
}
