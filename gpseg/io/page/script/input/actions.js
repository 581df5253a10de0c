// What the user can do to the items of any layer, whether by a button, a key or a gesture.

import { newBeat, withoutBeats } from "../model/bars.js";
import { chordChange, withoutChanges } from "../model/chords.js";
import { copy, pasted } from "../model/clipboard.js";
import {
  inPart,
  kept,
  LEAST_GAP_S,
  moved,
  newHit,
  newNote,
  SHORTEST_S,
  withOffset,
  withOnset,
} from "../model/edits.js";
import { countAt, hasBeats, snapped, timeOfCount } from "../model/grid.js";
import { edit, newId, redo, undo } from "../model/history.js";
import { parts, piece } from "../model/piece.js";
import { lastAt, listOf, NO_CHORD, record, startingIn } from "../model/record.js";
import {
  current,
  hiddenParts,
  isVisible,
  select,
  selectIds,
  selection,
  work,
} from "../model/selection.js";
import { describe, nameOf } from "../model/spelling.js";
import { isInView, pitchAt, reveal, revealTime, view, xOf, zoom } from "../picture/view.js";
import { auditionHit } from "../sound/drums.js";
import { now, player, seek } from "../sound/player.js";
import { audition } from "../sound/synthesiser.js";
import { $, announce, clamp, firstWhere } from "../tools.js";

const NEW_NOTE_S = 0.4; // where there are no beats; otherwise it lasts one
const NUDGE_S = 0.02;

export function sound(item) {
  if (item.kind === "notes") audition(item);
  if (item.kind === "hits") auditionHit(item);
}

/** Select an item alone, bring it into sight and play it. */
export function choose(item) {
  selectIds([item.id]);
  if (!current()) return;
  reveal(current());
  sound(item);
  announce(describe(selection.items));
}

/** Select the next item (1) or the one before (-1); with none selected, start at the playhead. */
export function step(direction) {
  const items = listOf(work.layer).filter(isVisible);
  const next = firstWhere(items, (item) => item.onset >= now());
  const isBack = direction < 0 || (work.layer === "chords" && items[next]?.onset !== now());
  const fromPlayhead = clamp(isBack ? next - 1 : next, 0, items.length - 1);
  const index = current() ? items.indexOf(current()) + direction : fromPlayhead;
  if (items[index]) choose(items[index]);
}

/** Select the items that start in the loop, or with no loop all of them. */
export function selectAll() {
  const { from, to } = player.isLooping ? player.loop : { from: 0, to: Infinity };
  const early = hasBeats() && player.isLooping ? LEAST_GAP_S : 0; // as a downbeat's note may be
  select(startingIn(listOf(work.layer), from - early, to - early).filter(isVisible));
  announce(describe(selection.items));
}

/** A part and a velocity for a new item: those of the likest within two seconds, by `distance`. */
function mannerNear(kind, time, distance) {
  const near = startingIn(record[kind], time - 2, time + 2).filter(isVisible);
  const own = parts.filter(({ isDrums }) => isDrums === (kind === "hits"));
  const part = (own.find((each) => !hiddenParts.has(each)) ?? own[0]).name;
  return (
    near.sort((a, b) => distance(a) - distance(b))[0] ?? { part, velocity: piece.defaultVelocity }
  );
}

/** A note on the grid, a beat long. */
export function noteAt(time, pitch) {
  const onset = snapped(time);
  const offset = hasBeats() ? timeOfCount(countAt(onset) + 1) : onset + NEW_NOTE_S;
  const manner = mannerNear("notes", onset, (note) => Math.abs(note.pitch - pitch));
  return newNote(onset, offset, pitch, manner);
}

export const hitAt = (time, drum) =>
  newHit(
    snapped(time),
    drum,
    mannerNear("hits", time, (hit) => hit.drum !== drum),
  );

/** The beat or the change of chord that is too near a time for another to go there. */
const crowding = (list, time) => startingIn(list, time - LEAST_GAP_S, time + LEAST_GAP_S)[0];

export const beatAt = (time) => crowding(record.beats, time) ?? newBeat(time, !record.beats.length);

/** A change on the grid, to the chord that holds there already. */
export function changeAt(time) {
  const onset = clamp(snapped(time), piece.start, piece.end - LEAST_GAP_S);
  const label = lastAt(record.changes, onset)?.label ?? NO_CHORD;
  return crowding(record.changes, onset) ?? chordChange(onset, label);
}

/** Put the cursor in the selected chord's name, ready to type over it. */
export function typeChord() {
  $("chord-name").focus();
  $("chord-name").select();
}

export function add(item) {
  if (!listOf(item.kind).includes(item)) edit({ put: [item] });
  choose(item);
  if (item.kind === "chords") typeChord();
}

const AT_PLAYHEAD = {
  notes: () => noteAt(now(), current()?.pitch ?? pitchAt(view.height / 2)),
  hits: () => hitAt(now(), current()?.drum ?? "kick"),
  chords: () => changeAt(now()),
  beats: () => beatAt(now()),
};

export const addAtPlayhead = () => add(AT_PLAYHEAD[work.layer]());

/** Replace each selected item by `how(item)`. One undo takes back the edits of a `run`. */
export function change(how, run = null) {
  const old = current();
  const put = selection.items.map(how).filter((item, i) => item !== selection.items[i]);
  if (!put.length) return;
  edit({ put, run });
  const item = current(); // there is none if it went to a hidden part
  if (item && put.length === 1) reveal(item);
  if (item && (item.pitch !== old.pitch || item.drum !== old.drum)) sound(item);
  announce(describe(item ? selection.items : put));
}

/** An item a little earlier (-1) or later (1). A chord goes to the next place on the grid. */
export function nudged(item, sign) {
  if (item.kind !== "chords") return moved(item, sign * NUDGE_S);
  return withOnset(item, snapped(item.onset, sign));
}

export const longer = (note, sign) => withOffset(note, note.offset + sign * NUDGE_S);
export const startingLater = (note, sign) => withOnset(note, note.onset + sign * NUDGE_S);

export const keep = () =>
  change((note) => (note.kind !== "notes" || note.isEdited ? note : kept(note)));

/** Move the selected notes to the next part that is in sight. */
export function moveToNextPart() {
  if (current()?.kind !== "notes") return;
  const names = parts.filter((p) => !p.isDrums && !hiddenParts.has(p)).map(({ name }) => name);
  const next = names[(names.indexOf(current().part) + 1) % names.length];
  change((note) => inPart(note, next));
}

/** Delete the selection. The playhead goes to the gap, so the arrow keys carry on from there. */
export function remove() {
  const gone = selection.items;
  if (!gone.length) return;
  edit({ chords: withoutChanges, beats: withoutBeats }[work.layer]?.(gone) ?? { remove: gone });
  if (!player.isPlaying) seek(gone[0].onset);
  announce(`Deleted ${describe(gone)}`);
}

/** Where to cut a note or a chord: at the playhead if that is well within it, or else in half. */
function cutOf({ onset, offset }, place) {
  const isWithin = (time) => time >= onset + SHORTEST_S && time <= offset - SHORTEST_S;
  return [now(), (onset + offset) / 2].find((time) => isWithin(place(time)));
}

/** Cut each selected note in two; or cut the selected chord, and ask for its second half's name. */
export function split() {
  if (work.layer === "chords" && current()) {
    const time = cutOf(current(), snapped);
    if (time !== undefined) add(changeAt(time));
  } else if (work.layer === "notes") {
    const put = selection.items.flatMap((note) => {
      const time = cutOf(note, Number);
      if (time === undefined) return [];
      return [withOffset(note, time), { ...withOnset(note, time), id: newId() }];
    });
    edit({ put });
    announce(`Split into ${describe(put)}`);
  }
}

/** Join a note, selected alone, to the next of its pitch and its part. */
export function join() {
  if (selection.items.length !== 1 || work.layer !== "notes") return;
  const note = current();
  const later = record.notes.slice(record.notes.indexOf(note) + 1);
  const next = later.find(({ pitch, part }) => pitch === note.pitch && part === note.part);
  if (next) edit({ put: [withOffset(note, Math.max(note.offset, next.offset))], remove: [next] });
  announce(
    next ? describe(selection.items) : `There is no later ${nameOf(note.pitch, note.onset)}`,
  );
}

/** Copy the selection, and tell whether there was one that can be copied. */
export function copySelection() {
  if (!current() || work.layer === "beats") return false;
  copy(selection.items);
  $("paste").disabled = false;
  announce(`Copied ${describe(selection.items)}`);
  return true;
}

/** Paste at the playhead, which then goes to the end of the copies, ready to paste them again. */
export function paste() {
  const { put, remove: replaced, also = [], end } = pasted(now());
  if (!put.length) return;
  edit({ put: [...put, ...also], remove: replaced });
  selectIds(put.map(({ id }) => id));
  reveal(put[0]);
  if (!player.isPlaying) seek(end);
  announce(`Pasted ${describe(put)}`);
}

function moveInHistory(move, word) {
  const ids = move();
  if (!ids) return;
  if (work.isCorrecting) selectIds(ids);
  // One edit of the bars changes many beats, which a later key should not change again.
  if (work.layer === "beats" && selection.items.length > 1) select([]);
  if (current()) reveal(current());
  announce(current() ? `${word}: ${describe(selection.items)}` : word);
}

export const undoStep = () => moveInHistory(undo, "Undone");
export const redoStep = () => moveInHistory(redo, "Redone");

export function goTo(time) {
  seek(time);
  revealTime(now());
}

/** Zoom about the selected item or the playhead, whichever is in sight. */
export function magnify(factor) {
  const time = [current()?.onset, now()].find(isInView);
  zoom(factor, 1, time === undefined ? view.width / 2 : xOf(time), 0);
}
