// What gpseg found, as contents.py wrote it into the page. None of it changes.
// Times are in seconds of the whole recording, and pitches are MIDI numbers under its own tuning.

import { $ } from "../tools.js";

export const piece = JSON.parse($("data").textContent);

/** The drums of a kit, from the lowest lane. */
export const DRUMS = ["kick", "snare", "tom", "hihat", "cymbal"];

const COLOURS = 6; // --part-0 and on, in the style sheet

/** Each is { name, label, isDrums, program, strings, capo, colour }. One at least is pitched. */
export const parts = piece.parts.map((part, i) => ({
  ...part,
  colour: part.isDrums ? "drums" : `part-${i % COLOURS}`,
}));

const named = (isDrums) =>
  new Map(parts.filter((part) => part.isDrums === isDrums).map((part) => [part.name, part]));
const [pitched, kits] = [named(false), named(true)];

/** The part that plays a note or a drum hit. */
export const partOf = (item) => (item.kind === "hits" ? kits : pitched).get(item.part);

/** The transcription's notes, then its doubtful candidates. `origin` is a place in the result. */
export const originals = [...piece.notes, ...piece.doubtful].map(
  ([onset, offset, pitch, hz, velocity, confidence, transient, contour, part], origin) => ({
    kind: "notes",
    origin,
    onset,
    offset,
    pitch,
    hz,
    velocity,
    confidence,
    transient,
    contour,
    part: parts[part].name,
    isDoubtful: origin >= piece.notes.length,
    isEdited: false,
  }),
);

const hits = piece.hits.map(([onset, drum, velocity, key, part], origin) => {
  return { kind: "hits", origin, onset, drum, velocity, key, part: parts[part].name };
});

/**
 * Everything that can be edited. An item has a `kind`, an `onset` and an `id`, which is its index.
 * A chord, a key or a metre holds until the next of its kind. The one "slider" is a place of the
 * confidence slider.
 */
export const found = [
  ...originals,
  ...hits,
  ...piece.chords.map(([onset, label]) => ({ kind: "chords", onset, label })),
  ...piece.beats.map(([onset, isFirst]) => ({ kind: "beats", onset, isFirst })),
  ...piece.metres.map(([onset, metre]) => ({ kind: "metres", onset, metre })),
  ...piece.keys.map(([onset, key]) => ({ kind: "keys", onset, key })),
  { kind: "slider", onset: 0, place: 0 },
].map((item, id) => Object.assign(item, { id }));

export const hzOf = (pitch) => piece.tuning * 2 ** ((pitch - 69) / 12);

export const pitchOf = (hz) => 69 + 12 * Math.log2(hz / piece.tuning);
