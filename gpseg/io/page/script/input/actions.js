// What the user can do, whether by a button, a key or a gesture.

import { created, kept, SHORTEST_S, withOffset, withOnset } from "../model/edits.js";
import { edit, newId, notes, redo, undo, velocityNear } from "../model/notes.js";
import { piece } from "../model/piece.js";
import { current, select, selectIds, selection } from "../model/selection.js";
import { describe, nameOf } from "../model/spelling.js";
import { isInView, pitchAt, revealNote, revealTime, view, xOf, zoom } from "../picture/view.js";
import { now, pause, play, player, seek, setLoop, setLooping } from "../sound/player.js";
import { audition } from "../sound/synthesiser.js";
import { $, announce, clamp, firstWhere } from "../tools.js";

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
  const next = firstWhere(notes.shown, (note) => note.onset >= now());
  const fromPlayhead = clamp(direction < 0 ? next - 1 : next, 0, notes.shown.length - 1);
  const index = current() ? notes.shown.indexOf(current()) + direction : fromPlayhead;
  if (notes.shown[index]) choose(notes.shown[index]);
}

/** Select the notes that start in the loop, or with no loop every note. */
export function selectAll() {
  const { from, to } = player.isLooping ? player.loop : { from: 0, to: Infinity };
  select(notes.shown.filter(({ onset }) => onset >= from && onset < to));
  announce(describe(selection.notes));
}

export const newNote = (time, pitch) =>
  created(newId(), time, NEW_NOTE_S, pitch, velocityNear(time));

export function add(note) {
  edit({ put: [note] });
  choose(note);
}

export const addAtPlayhead = () =>
  add(newNote(now(), current()?.pitch ?? pitchAt(view.height / 2)));

/** Replace each selected note by `how(note)`. With `joinsLast`, one undo takes back both edits. */
export function change(how, joinsLast = false) {
  const old = current();
  const put = selection.notes.map(how).filter((note, i) => note !== selection.notes[i]);
  if (!put.length) return;
  edit({ put, joinsLast });
  if (put.length === 1) revealNote(current());
  if (current().pitch !== old.pitch) audition(current());
  announce(describe(put));
}

export const keep = () => change((note) => (note.isEdited ? note : kept(note)));

/** Delete the selection. The playhead goes to the gap, so the arrow keys carry on from there. */
export function remove() {
  const gone = selection.notes;
  if (!gone.length) return;
  edit({ remove: gone });
  if (!player.isPlaying) seek(gone[0].onset);
  announce(`Deleted ${describe(gone)}`);
}

/** Cut each selected note at the playhead if that is within it, and otherwise in half. */
export function split() {
  const long = selection.notes.filter((note) => note.offset - note.onset >= 2 * SHORTEST_S);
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
  if (selection.notes.length !== 1) return;
  const note = current();
  const later = notes.shown.slice(notes.shown.indexOf(note) + 1);
  const next = later.find(({ pitch }) => pitch === note.pitch);
  if (next) edit({ put: [withOffset(note, Math.max(note.offset, next.offset))], remove: [next] });
  announce(next ? describe(selection.notes) : `There is no later ${nameOf(note.pitch)}`);
}

function moveInHistory(move, word) {
  const ids = move();
  if (!ids) return;
  selectIds(ids);
  if (current()) revealNote(current());
  announce(current() ? `${word}: ${describe(selection.notes)}` : word);
}

export const undoStep = () => moveInHistory(undo, "Undone");
export const redoStep = () => moveInHistory(redo, "Redone");

export function goTo(time) {
  seek(time);
  revealTime(now());
}

export function togglePlay() {
  if (player.isPlaying) pause();
  else if (!$("play").disabled) {
    play();
    revealTime(now());
  }
}

export function playFromNote() {
  if (current()) goTo(selection.notes[0].onset);
  if (!player.isPlaying) togglePlay();
}

/** Turn the loop on or off. With no passage marked, loop what is in sight. */
export function toggleLoop() {
  if (player.loop) setLooping(!player.isLooping);
  else setLoop(view.left, view.left + view.span);
  announce(player.isLooping ? "Looping" : "Not looping");
}

export function loopFromHere() {
  setLoop(now(), player.loop?.to > now() ? player.loop.to : piece.end);
  announce(`The loop starts at ${now().toFixed(2)} seconds`);
}

export function loopToHere() {
  setLoop(player.loop?.from < now() ? player.loop.from : piece.start, now());
  announce(`The loop ends at ${now().toFixed(2)} seconds`);
}

/** Zoom about the selected note or the playhead, whichever is in sight. */
export function magnify(factor) {
  const time = [current()?.onset, now()].find(isInView);
  zoom(factor, 1, time === undefined ? view.width / 2 : xOf(time), 0);
}
