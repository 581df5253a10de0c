// Time signatures such as "6/8", counted as music/metre.py counts them.

export const MOST_BEATS = 255; // in a bar

export const numbersOf = (metre) => metre.split("/").map(Number);

/** Whether a beat divides in three. */
export const isCompound = (metre) => numbersOf(metre)[0] > 3 && numbersOf(metre)[0] % 3 === 0;

export const beatsOf = (metre) => numbersOf(metre)[0] / (isCompound(metre) ? 3 : 1);

export const quartersPerBeat = (metre) => (isCompound(metre) ? 12 : 4) / numbersOf(metre)[1];

/** The time signature of a bar that has so many of a metre's beats. */
export function signatureOf(metre, beats) {
  const [above, below] = numbersOf(metre);
  return `${(beats * above) / beatsOf(metre)}/${below}`;
}
