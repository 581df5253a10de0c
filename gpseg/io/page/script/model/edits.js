// Each edit makes a new note from an old one. A note that the user has touched is certain.

import { clamp } from "../tools.js";
import { hzOf, parts, piece } from "./piece.js";

export const SHORTEST_S = 0.02;

/** To the four decimals of the CSV file. */
const rounded = (time) => Math.round(time * 1e4) / 1e4;

export const kept = (note) => ({ ...note, confidence: 1, isDoubtful: false, isEdited: true });

export function created(id, time, length, pitch, velocity) {
  const onset = rounded(clamp(time, piece.start, piece.end - SHORTEST_S));
  const note = {
    kind: "notes",
    id,
    onset,
    pitch,
    hz: hzOf(pitch),
    velocity,
    transient: null,
    contour: [],
    part: parts[0].name,
  };
  return withOffset(note, onset + length);
}

/** Move a note's pitch. It is put in tune, since what was measured belongs to the old pitch. */
export function transposed(note, semitones) {
  const pitch = clamp(note.pitch + semitones, 0, 127);
  return pitch === note.pitch ? note : { ...kept(note), pitch, hz: hzOf(pitch), contour: [] };
}

export function moved(note, seconds) {
  const shift = clamp(seconds, piece.start - note.onset, Math.max(piece.end - note.offset, 0));
  const [onset, offset] = [rounded(note.onset + shift), rounded(note.offset + shift)];
  return onset === note.onset ? note : { ...kept(note), onset, offset };
}

/** Move a note's start. Its contour stays in place, and the first value fills any new time. */
export function withOnset(note, time) {
  const onset = rounded(Math.max(Math.min(time, note.offset - SHORTEST_S), piece.start));
  const steps = note.contour.length && Math.round((onset - note.onset) / piece.contourHop);
  const before = Array(Math.max(-steps, 0)).fill(note.contour[0]);
  const contour = [...before, ...note.contour.slice(Math.max(steps, 0))];
  return { ...kept(note), onset, contour, transient: null };
}

export function withOffset(note, time) {
  const offset = rounded(Math.max(Math.min(time, piece.end), note.onset + SHORTEST_S));
  const length = offset - note.onset;
  const contour = note.contour.slice(0, Math.ceil(length / piece.contourHop));
  const transient = note.transient && Math.min(note.transient, length);
  return { ...kept(note), offset, contour, transient };
}

export function withVelocity(note, velocity) {
  return { ...kept(note), velocity: clamp(Math.round(velocity), 1, 127) };
}
