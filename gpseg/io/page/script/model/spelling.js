// Pitches, times, items and the rhythm in words.

import { clamp } from "../tools.js";
import { chordName } from "./chords.js";
import { inPrint, nameOfFifths, pitchClassOf, sharpsOf } from "./fifths.js";
import { changedKinds } from "./history.js";
import { piece } from "./piece.js";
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

export const counted = (count, noun) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const DRUM_NAMES = {
  kick: "Kick",
  snare: "Snare",
  tom: "Tom",
  hihat: "Hi-hat",
  cymbal: "Cymbal",
};

// For each kind of item, its noun and the title of one.
const WORDS = {
  notes: ["note", (note) => nameOf(note.pitch, note.onset)],
  hits: ["hit", (hit) => DRUM_NAMES[hit.drum]],
  chords: ["chord", (chord) => chordName(chord.label)],
  beats: ["beat", (beat) => `Bar ${beat.bar}, beat ${beat.position}`],
};

/** Such as "E♭4", "Snare" or "3 chords". */
export function titleOf(items) {
  const [noun, title] = WORDS[items[0]?.kind ?? "notes"];
  return items.length === 1 ? title(items[0]) : counted(items.length, noun);
}

/** Of a note, such as "edited", or "doubtful, 31% sure". */
export function standing(item) {
  if (item.kind !== "notes") return "";
  if (item.isEdited) return "edited";
  return `${item.isDoubtful ? "doubtful, " : ""}${percent(item)}% sure`;
}

/** The same at more length, for a screen reader. */
export function describe(items) {
  if (items.length !== 1) return titleOf(items);
  const [item] = items;
  const times = [item.onset, item.offset].filter(Number.isFinite).map((time) => time.toFixed(2));
  return [titleOf(items), `${times.join(" to ")} seconds`, standing(item), item.part]
    .filter(Boolean)
    .join(", ");
}

/** The median tempo in beats a minute, of two beats or more. */
export function bpm() {
  const periods = record.beats.slice(1).map(({ onset }, i) => onset - record.beats[i].onset);
  return 60 / periods.sort((a, b) => a - b)[periods.length >> 1];
}

/** Such as "96 bpm in 3/4 · E♭ major". */
export function rhythm() {
  const isEdited = ["beats", "metres"].some((kind) => changedKinds().has(kind));
  const own = record.beats.length > 1 && `${bpm().toFixed(0)} bpm in ${record.metre}`;
  return [isEdited ? own : piece.rhythm, record.key && inPrint(record.key)]
    .filter(Boolean)
    .join(" · ");
}
