// Names of notes and keys as counts of fifths above C, as in music/tonality.py: -2 is B flat.

const LETTERS = "FCGDAEB";
const DEGREES = "4152637";

const sharpsIn = (text) => text.split("#").length - text.split("b").length;
const signsOf = (fifths) => {
  const sharps = Math.floor((fifths + 1) / 7);
  return sharps < 0 ? "b".repeat(-sharps) : "#".repeat(sharps);
};
const placeOf = (fifths) => (((fifths + 1) % 7) + 7) % 7;

export const fifthsOfName = (name) => LETTERS.indexOf(name[0]) - 1 + 7 * sharpsIn(name);
export const nameOfFifths = (fifths) => LETTERS[placeOf(fifths)] + signsOf(fifths);

/** For a degree above a chord's root, such as b3 or 9. */
export function fifthsOfDegree(degree) {
  const step = ((Number(degree.replace(/\D/g, "")) - 1) % 7) + 1;
  return DEGREES.indexOf(step) - 1 + 7 * sharpsIn(degree);
}

export const degreeOfFifths = (fifths) => signsOf(fifths) + DEGREES[placeOf(fifths)];

export const pitchClassOf = (fifths) => (((7 * fifths) % 12) + 12) % 12;

/** The sharps in the signature of a key such as "Eb major". Flats count below 0. */
export const sharpsOf = (key) => fifthsOfName(key.split(" ")[0]) - 3 * key.endsWith("minor");

/** With the signs of print in place of # and b, as in B♭m7♭5. */
export const inPrint = (name) => name.replaceAll("#", "♯").replace(/b/g, "♭");
