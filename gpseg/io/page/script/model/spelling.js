// Pitches, times and notes in words.

import { clamp } from "../tools.js";
import { inPrint, nameOfFifths, pitchClassOf, sharpsOf } from "./fifths.js";
import { markedAt, percent, record } from "./record.js";

/** Such as Eb4: with the names nearest a key in fifths, or else with sharps. */
export function spell(pitch, key) {
  // From three fifths below the major tonic, but never so far as Cb or E#.
  const flattest = key ? clamp(sharpsOf(key) - 3, -6, -1) : -1;
  const fifths = flattest + pitchClassOf(pitch - pitchClassOf(flattest));
  return `${nameOfFifths(fifths)}${Math.floor(pitch / 12) - 1}`;
}

/** A pitch's name in the key that holds at a time, such as E♭4. */
export const nameOf = (pitch, time) => inPrint(spell(pitch, markedAt(record.keys, time)?.key));

/** Such as 1:05.3, with so many decimals. */
export function clock(time, digits) {
  const rounded = Number(time.toFixed(digits));
  const seconds = (rounded % 60).toFixed(digits);
  return `${Math.floor(rounded / 60)}:${Number(seconds) < 10 ? "0" : ""}${seconds}`;
}

/** Such as "edited", or "doubtful, 31% sure". */
export function standing(note) {
  if (note.isEdited) return "edited";
  return `${note.isDoubtful ? "doubtful, " : ""}${percent(note)}% sure`;
}

const describeOne = (note) =>
  `${nameOf(note.pitch, note.onset)}, ${note.onset.toFixed(2)} to ${note.offset.toFixed(2)} seconds, ` +
  standing(note);

export const counted = (count, noun) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const describe = (notes) =>
  notes.length === 1 ? describeOne(notes[0]) : counted(notes.length, "note");
