// What the user can do, whether by a button, a key or a gesture.

import { created, kept, SHORTEST_S, withOffset, withOnset } from "../model/edits.js";
import { edit, newId, redo, undo } from "../model/history.js";
import { piece } from "../model/piece.js";
import { between, record } from "../model/record.js";
import { current, select, selectIds, selection } from "../model/selection.js";
import { describe, nameOf } from "../model/spelling.js";
import { isInView, pitchAt, revealNote, revealTime, view, xOf, zoom } from "../picture/view.js";
import { now, player, seek } from "../sound/player.js";
import { audition } from "../sound/synthesiser.js";
import { announce, clamp, firstWhere } from "../tools.js";

const NEW_NOTE_S = 0.4;

/** Select a note alone, bring it into sight and play it. */
export function choose(note) {
  select([note]);
  revealNote(note);
  audition(note);
  announce(describe([note]));
}

/** Select the next note (1) or the one before (-1); with none selected, start at the playhead. */
export function step(direction) {
  const next = firstWhere(record.notes, (note) => note.onset >= now());
  const fromPlayhead = clamp(direction < 0 ? next - 1 : next, 0, record.notes.length - 1);
  const index = current() ? record.notes.indexOf(current()) + direction : fromPlayhead;
  if (record.notes[index]) choose(record.notes[index]);
}

/** Select the notes that start in the loop, or with no loop every note. */
export function selectAll() {
  const { from, to } = player.isLooping ? player.loop : { from: 0, to: Infinity };
  select(record.notes.filter(({ onset }) => onset >= from && onset < to));
  announce(describe(selection.items));
}

/** A usual velocity near a time, for a new note. */
function velocityNear(time) {
  const near = between(time - 2, time + 2).map((note) => note.velocity);
  return near.sort((a, b) => a - b)[near.length >> 1] ?? piece.defaultVelocity;
}

export const newNote = (time, pitch) =>
  created(newId(), time, NEW_NOTE_S, pitch, velocityNear(time));

export function add(note) {
  edit({ put: [note] });
  choose(note);
}

export const addAtPlayhead = () =>
  add(newNote(now(), current()?.pitch ?? pitchAt(view.height / 2)));

/** Replace each selected note by `how(note)`. One undo takes back the edits of a `run`. */
export function change(how, run = null) {
  const old = current();
  const put = selection.items.map(how).filter((note, i) => note !== selection.items[i]);
  if (!put.length) return;
  edit({ put, run });
  if (put.length === 1) revealNote(current());
  if (current().pitch !== old.pitch) audition(current());
  announce(describe(put));
}

export const keep = () => change((note) => (note.isEdited ? note : kept(note)));

/** Delete the selection. The playhead goes to the gap, so the arrow keys carry on from there. */
export function remove() {
  const gone = selection.items;
  if (!gone.length) return;
  edit({ remove: gone });
  if (!player.isPlaying) seek(gone[0].onset);
  announce(`Deleted ${describe(gone)}`);
}

/** Cut each selected note at the playhead if that is within it, and otherwise in half. */
export function split() {
  const long = selection.items.filter((note) => note.offset - note.onset >= 2 * SHORTEST_S);
  const put = long.flatMap((note) => {
    const isWithin = now() >= note.onset + SHORTEST_S && now() <= note.offset - SHORTEST_S;
    const time = isWithin ? now() : (note.onset + note.offset) / 2;
    return [withOffset(note, time), { ...withOnset(note, time), id: newId() }];
  });
  if (put.length) edit({ put });
  announce(`Split into ${describe(put)}`);
}

/** Join a note, selected alone, to the next of its pitch. */
export function join() {
  if (selection.items.length !== 1) return;
  const note = current();
  const later = record.notes.slice(record.notes.indexOf(note) + 1);
  const next = later.find(({ pitch }) => pitch === note.pitch);
  if (next) edit({ put: [withOffset(note, Math.max(note.offset, next.offset))], remove: [next] });
  announce(next ? describe(selection.items) : `There is no later ${nameOf(note.pitch)}`);
}

function moveInHistory(move, word) {
  const ids = move();
  if (!ids) return;
  selectIds(ids);
  if (current()) revealNote(current());
  announce(current() ? `${word}: ${describe(selection.items)}` : word);
}

export const undoStep = () => moveInHistory(undo, "Undone");
export const redoStep = () => moveInHistory(redo, "Redone");

export function goTo(time) {
  seek(time);
  revealTime(now());
}

/** Zoom about the selected note or the playhead, whichever is in sight. */
export function magnify(factor) {
  const time = [current()?.onset, now()].find(isInView);
  zoom(factor, 1, time === undefined ? view.width / 2 : xOf(time), 0);
}
