// Chord symbols: labels in Harte's syntax, such as A:min7/b3, and names as musicians write them.

import { fifthsOfDegree, fifthsOfName, inPrint, nameOfFifths, pitchClassOf } from "./fifths.js";
import { piece } from "./piece.js";
import { NO_CHORD } from "./record.js";

/** A label's quality, and its root and bass as counts of fifths. */
function fieldsOf(label) {
  const [name, quality, degree = "1"] = label.split(/[:/]/);
  return { quality, root: fifthsOfName(name), bass: fifthsOfName(name) + fifthsOfDegree(degree) };
}

/** Such as B♭m7/F. */
export function chordName(label) {
  if (label === NO_CHORD) return "N.C.";
  const { root, quality, bass } = fieldsOf(label);
  const inversion = bass === root ? "" : `/${nameOfFifths(bass)}`;
  return inPrint(`${nameOfFifths(root)}${piece.qualities[quality][0]}${inversion}`);
}

/** A chord's quality, and its root, its bass and all its notes as pitch classes from C. */
export function chordTones(label) {
  const { root, quality, bass } = fieldsOf(label);
  const degrees = piece.qualities[quality][1].split(" ");
  const pitchClasses = degrees.map((degree) => pitchClassOf(root + fifthsOfDegree(degree)));
  return { quality, root: pitchClassOf(root), bass: pitchClassOf(bass), pitchClasses };
}
