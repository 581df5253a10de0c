// Chord symbols: labels in Harte's syntax, such as A:min7/b3, and names as musicians write them.

import { rounded } from "./edits.js";
import {
  degreeOfFifths,
  fifthsOfDegree,
  fifthsOfName,
  inPrint,
  nameOfFifths,
  pitchClassOf,
} from "./fifths.js";
import { newId } from "./history.js";
import { piece } from "./piece.js";
import { NO_CHORD, record } from "./record.js";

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

/** A quality as it may be typed, with one spelling each for major (M) and minor (m). */
const tidied = (typed) =>
  typed
    .replace(/[():,]/g, "")
    .replace(/[Δ△∆^](?!\d)/, "M7")
    .replace(/maj(or)?|ma(?=\d)|[Δ△∆^]/gi, "Δ")
    .replace(/^(min(or)?|mi|[-−–])/i, "m")
    .replace(/M(?!$|\d)|[A-LN-Z]M?/g, (letters) => letters.toLowerCase())
    .replace("Δ", "M")
    .replace(/^[°º]/, "o")
    .replace(/-(?=\d)/, "b")
    .replace(/\+(?=5|9)/, "#");

// Other ways to write some of the qualities, once they are tidied.
const ALSO = {
  maj: "M",
  7: "dom7",
  maj6: "M6 add6",
  sus2: "2",
  sus4: "sus 4",
  dim: "o mb5",
  dim7: "o7",
  hdim7: "ø ø7 hdim7",
  aug: "+ #5",
  "maj(9)": "add2",
  "sus4(b7)": "7sus",
  minmaj7: "m/M7",
  "aug(b7)": "+7 7+ aug7",
};

const QUALITY_OF = new Map(
  Object.entries(piece.qualities).flatMap(([quality, [name]]) =>
    [tidied(name), ...(ALSO[quality]?.split(" ") ?? [])].map((typed) => [typed, quality]),
  ),
);

/** The label of a chord as a musician types it, such as f#m7b5, B♭Δ/D or N.C.; or else null. */
export function labelOf(text) {
  const plain = text.replace(/\s/g, "").replaceAll("♯", "#").replaceAll("♭", "b");
  if (/^(n\.?(c\.?)?)?$/i.test(plain)) return NO_CHORD;
  const [, root, typed, bass = root] = plain.match(/^([a-g][#b]?)(.*?)(?:\/([a-g][#b]?))?$/i) ?? [];
  const quality = root && QUALITY_OF.get(tidied(typed));
  if (!quality) return null;
  const fifthsOf = (name) => fifthsOfName(name[0].toUpperCase() + name.slice(1).toLowerCase());
  const degree = degreeOfFifths(fifthsOf(bass) - fifthsOf(root));
  if (degree.length > 3) return null;
  return `${nameOfFifths(fifthsOf(root))}:${quality}${degree === "1" ? "" : `/${degree}`}`;
}

export const chordChange = (time, label) => ({
  kind: "chords",
  id: newId(),
  onset: rounded(time),
  label,
});

/** Delete changes, so that the chord before each lasts on. A change to that same chord goes too. */
export function withoutChanges(gone) {
  const ids = new Set(gone.map(({ id }) => id));
  let holding = NO_CHORD;
  const remove = record.changes.filter(({ id, label }, i) => {
    if (ids.has(id) || (ids.has(record.changes[i - 1]?.id) && label === holding)) return true;
    holding = label;
    return false;
  });
  return { remove };
}
