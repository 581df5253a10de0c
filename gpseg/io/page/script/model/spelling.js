// Pitches, times and notes in words.

import { piece } from "./piece.js";

/** Such as C#4, given the names of the twelve pitch classes. */
export const spell = (pitch, names) => `${names[pitch % 12]}${Math.floor(pitch / 12) - 1}`;

/** A pitch's name in the piece's key, such as E♭4. */
export const nameOf = (pitch) => spell(pitch, piece.names).replace("#", "♯").replace("b", "♭");

/** Such as 1:05.3, with so many decimals. */
export function clock(time, digits) {
  const rounded = Number(time.toFixed(digits));
  const seconds = (rounded % 60).toFixed(digits);
  return `${Math.floor(rounded / 60)}:${Number(seconds) < 10 ? "0" : ""}${seconds}`;
}

/** Such as "edited", or "doubtful, 31% sure". */
export function standing(note) {
  if (note.isEdited) return "edited";
  return `${note.isDoubtful ? "doubtful, " : ""}${Math.floor(percent(note))}% sure`;
}

/** A note's confidence from 0 to 100, free of rounding error. */
export const percent = (note) => Math.round(note.confidence * 1000) / 10;

const describeOne = (note) =>
  `${nameOf(note.pitch)}, ${note.onset.toFixed(2)} to ${note.offset.toFixed(2)} seconds, ` +
  standing(note);

export const counted = (count, noun) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const describe = (notes) =>
  notes.length === 1 ? describeOne(notes[0]) : counted(notes.length, "note");
