// What the user can do, whether by a button, a key or a gesture.

import { created, kept, SHORTEST_S, withOffset, withOnset } from "../model/edits.js";
import { edit, newId, notes, redo, shownNote, undo, velocityNear } from "../model/notes.js";
import { piece } from "../model/piece.js";
import { select, selection } from "../model/selection.js";
import { describe, nameOf } from "../model/spelling.js";
import { isInView, pitchAt, revealNote, revealTime, view, xOf, zoom } from "../picture/view.js";
import { now, pause, play, player, seek, setLoop, setLooping } from "../sound/player.js";
import { audition } from "../sound/synthesiser.js";
import { $, announce, firstWhere } from "../tools.js";

const NEW_NOTE_S = 0.4;

export function choose(note) {
  select(note);
  revealNote(note);
  audition(note);
  announce(describe(note));
}

/** Select the next note (1) or the one before (-1); with none selected, start at the playhead. */
export function step(direction) {
  const next = firstWhere(notes.shown, (note) => note.onset >= now());
  const index = selection.note
    ? notes.shown.indexOf(selection.note) + direction
    : Math.min(next - (direction < 0 && next > 0), notes.shown.length - 1);
  if (notes.shown[index]) choose(notes.shown[index]);
}

export const newNote = (time, pitch) =>
  created(newId(), time, NEW_NOTE_S, pitch, velocityNear(time));

export function add(note) {
  edit({ put: [note] });
  choose(note);
}

export const addAtPlayhead = () =>
  add(newNote(now(), selection.note?.pitch ?? pitchAt(view.height / 2)));

/** Replace the selected note by `how(note)`. */
export function change(how, joinsLast = false) {
  const old = selection.note;
  const note = old && how(old);
  if (note === old) return;
  edit({ put: [note], joinsLast });
  revealNote(note);
  if (note.pitch !== old.pitch) audition(note);
  announce(describe(note));
}

export const keep = () => change((note) => (note.isEdited ? note : kept(note)));

/** The playhead goes to the gap, so that the arrow keys carry on from there. */
export function remove() {
  const { note } = selection;
  if (!note) return;
  edit({ remove: [note] });
  if (!player.isPlaying) seek(note.onset);
  announce(`Deleted ${nameOf(note.pitch)}`);
}

export const canSplit = (note) => note.offset - note.onset >= 2 * SHORTEST_S;

/** Cut the selected note at the playhead if that is within it, and otherwise in half. */
export function split() {
  const { note } = selection;
  if (!note || !canSplit(note)) return;
  const isWithin = now() >= note.onset + SHORTEST_S && now() <= note.offset - SHORTEST_S;
  const time = isWithin ? now() : (note.onset + note.offset) / 2;
  edit({ put: [withOffset(note, time), { ...withOnset(note, time), id: newId() }] });
  announce(`Split at ${time.toFixed(2)} seconds`);
}

/** Join the selected note to the next of its pitch. */
export function join() {
  const { note } = selection;
  if (!note) return;
  const later = notes.shown.slice(notes.shown.indexOf(note) + 1);
  const next = later.find(({ pitch }) => pitch === note.pitch);
  if (next) edit({ put: [withOffset(note, Math.max(note.offset, next.offset))], remove: [next] });
  announce(next ? describe(selection.note) : `There is no later ${nameOf(note.pitch)}`);
}

function travel(move, word) {
  const id = move();
  if (id === null) return;
  const note = shownNote(id);
  select(note);
  if (note) revealNote(note);
  announce(note ? `${word}: ${describe(note)}` : word);
}

export const undoStep = () => travel(undo, "Undone");
export const redoStep = () => travel(redo, "Redone");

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
  if (selection.note) goTo(selection.note.onset);
  if (!player.isPlaying) togglePlay();
}

/** With no passage marked, loop what is in sight. */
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
  const time = [selection.note?.onset, now()].find(isInView);
  zoom(factor, 1, time === undefined ? view.width / 2 : xOf(time), 0);
}
