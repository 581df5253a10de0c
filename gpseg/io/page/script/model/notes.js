// The notes as they stand: the originals, under the user's changes and the confidence slider.
// What is shown is also what is played and downloaded. Notes are replaced, never altered.

import { emit, firstWhere } from "../tools.js";
import { originals, piece } from "./piece.js";
import { percent } from "./spelling.js";

const MOST_STEPS = 200; // that can be undone

// The slider's place, in percent, at which the notes are exactly the transcription's:
// just above the surest of the doubtful candidates.
const doubtful = originals.filter((note) => note.isDoubtful);
const surest = doubtful.reduce((most, note) => Math.max(most, Math.floor(percent(note))), -1);
export const THRESHOLD = Math.min(surest + 1, 100);

// A change is a note that replaces the original of its id, or { isDeleted: true }.
// A step of history is a list of [id, change before, change after], with null for no change.
let changes = new Map();
let [done, undone] = [[], []];
let longest = 0; // of the shown notes, in seconds, which bounds the search in `between`
let lastId = originals.length - 1;

/** `shown` is in order of onset, and `least` is the slider's place. */
export const notes = { shown: [], least: THRESHOLD };

function isShown(note) {
  if (note.isDeleted) return false;
  if (note.isDoubtful) return notes.least < THRESHOLD && percent(note) >= notes.least;
  return notes.least <= THRESHOLD || percent(note) >= notes.least;
}

function refresh() {
  const all = [...originals.filter(({ id }) => !changes.has(id)), ...changes.values()];
  notes.shown = all.filter(isShown).sort((a, b) => a.onset - b.onset || a.id - b.id);
  longest = notes.shown.reduce((most, note) => Math.max(most, note.offset - note.onset), 0);
  emit("notes");
}

/** The shown notes that sound at any time between two. */
export function between(from, to) {
  const first = firstWhere(notes.shown, (note) => note.onset >= from - longest);
  const last = firstWhere(notes.shown, (note) => note.onset >= to);
  return notes.shown.slice(first, last).filter((note) => note.offset > from);
}

/** The note of an id if it is shown, or else null. */
export function shownNote(id) {
  const note = changes.get(id) ?? originals[id];
  return note && isShown(note) ? note : null;
}

export const newId = () => ++lastId;

export function setLeast(least) {
  notes.least = least;
  refresh();
}

function apply(pairs) {
  for (const [id, change] of pairs) {
    if (change) changes.set(id, change);
    else changes.delete(id);
  }
  refresh();
}

const idsOf = (step) => step.map(([id]) => id);

/** Apply [id, change] pairs, and add them to the history as one step. */
function record(pairs, joinsLast) {
  const step = pairs.map(([id, change]) => [id, changes.get(id) ?? null, change]);
  const last = done.at(-1);
  if (joinsLast && last && String(idsOf(last)) === String(idsOf(step))) {
    for (const [i, [, , after]] of step.entries()) last[i][2] = after;
  } else done = [...done, step].slice(-MOST_STEPS);
  undone = [];
  apply(pairs);
}

/** Put some notes in and take some out, as one step. A held key's repeats join the last step. */
export function edit({ put = [], remove = [], joinsLast = false }) {
  const removals = remove.map(({ id }) => [id, id < originals.length ? { isDeleted: true } : null]);
  record([...put.map((note) => [note.id, note]), ...removals], joinsLast);
}

/** Take back every change, as one step. */
export function revert() {
  notes.least = THRESHOLD;
  if (changes.size) record([...changes.keys()].map((id) => [id, null]));
  else refresh();
}

/** Undo one step, and give the ids of its notes. */
export function undo() {
  const step = done.pop();
  if (!step) return null;
  undone.push(step);
  apply(step.map(([id, before]) => [id, before]));
  return idsOf(step);
}

/** Redo one step, and give the ids of its notes. */
export function redo() {
  const step = undone.pop();
  if (!step) return null;
  done.push(step);
  apply(step.map(([id, , after]) => [id, after]));
  return idsOf(step);
}

export const counts = () => ({ changes: changes.size, done: done.length, undone: undone.length });

/** All that the user has done, as plain data for `restore`. */
export const snapshot = () => ({ changes: [...changes], done, undone, least: notes.least, lastId });

export function restore(saved) {
  changes = new Map(saved.changes);
  ({ done, undone, lastId } = saved);
  setLeast(saved.least);
}

/** A usual velocity near a time, for a new note. */
export function velocityNear(time) {
  const near = between(time - 2, time + 2).map((note) => note.velocity);
  return near.sort((a, b) => a - b)[near.length >> 1] ?? piece.defaultVelocity;
}

refresh();
