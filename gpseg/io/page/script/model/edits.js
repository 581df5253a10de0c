// Each edit makes a new item from an old one. A note that the user has touched is certain.

import { clamp, firstWhere } from "../tools.js";
import { newId } from "./history.js";
import { DRUMS, hzOf, piece } from "./piece.js";
import { listOf } from "./record.js";

export const SHORTEST_S = 0.02; // of a note
export const LEAST_GAP_S = 0.05; // between two beats, or two changes of chord

/** To the four decimals of the CSV file. */
export const rounded = (time) => Math.round(time * 1e4) / 1e4;

export const kept = (item) => ({ ...item, confidence: 1, isDoubtful: false, isEdited: true });

const created = (kind, time, fields) =>
  kept({
    kind,
    id: newId(),
    onset: rounded(clamp(time, piece.start, piece.end - SHORTEST_S)),
    ...fields,
  });

export function newNote(from, to, pitch, { velocity, part }) {
  const fields = { pitch, hz: hzOf(pitch), velocity, part, transient: null, contour: [] };
  return withOffset(created("notes", from, fields), to);
}

export const newHit = (time, drum, { velocity, part }) =>
  created("hits", time, { drum, velocity, part, key: null });

/**
 * Move a note by semitones, or a hit by lanes. A note is put in tune, since what was measured
 * belongs to the old pitch.
 */
export function raised(item, steps) {
  if (item.kind === "hits") {
    const drum = DRUMS[clamp(DRUMS.indexOf(item.drum) + steps, 0, DRUMS.length - 1)];
    return drum === item.drum ? item : { ...kept(item), drum, key: null };
  }
  const pitch = clamp(item.pitch + steps, 0, 127);
  if (item.kind !== "notes" || pitch === item.pitch) return item;
  return { ...kept(item), pitch, hz: hzOf(pitch), contour: [] };
}

/** The least and the most that an item may be moved by. Beats and chords keep their order. */
function roomOf({ kind, onset, offset = onset }) {
  if (kind === "notes" || kind === "hits") return [piece.start - onset, piece.end - offset];
  const list = listOf(kind);
  const at = firstWhere(list, (other) => other.onset >= onset);
  const earliest = at ? list[at - 1].onset + LEAST_GAP_S : piece.start;
  return [earliest - onset, (list[at + 1]?.onset ?? piece.end) - LEAST_GAP_S - onset];
}

/** Move an item in time. Of a chord, it is the start alone that moves. */
export function moved(item, seconds) {
  const [least, most] = roomOf(item);
  const shift = clamp(seconds, Math.min(least, 0), Math.max(most, 0));
  if (!rounded(shift)) return item;
  const end = item.kind === "notes" && { offset: rounded(item.offset + shift) };
  return { ...kept(item), onset: rounded(item.onset + shift), ...end };
}

/** Move a note's start. Its contour stays in place, and the first value fills any new time. */
export function withOnset(note, time) {
  if (note.kind !== "notes") return moved(note, time - note.onset);
  const onset = rounded(Math.max(Math.min(time, note.offset - SHORTEST_S), piece.start));
  const steps = note.contour.length && Math.round((onset - note.onset) / piece.contourHop);
  const before = Array(Math.max(-steps, 0)).fill(note.contour[0]);
  const contour = [...before, ...note.contour.slice(Math.max(steps, 0))];
  return { ...kept(note), onset, contour, transient: null };
}

export function withOffset(note, time) {
  if (note.kind !== "notes") return note;
  const offset = rounded(Math.max(Math.min(time, piece.end), note.onset + SHORTEST_S));
  const length = offset - note.onset;
  const contour = note.contour.slice(0, Math.ceil(length / piece.contourHop));
  const transient = note.transient && Math.min(note.transient, length);
  return { ...kept(note), offset, contour, transient };
}

export function withVelocity(item, velocity) {
  return { ...kept(item), velocity: clamp(Math.round(velocity), 1, 127) };
}

export const inPart = (note, part) => (note.part === part ? note : { ...kept(note), part });
