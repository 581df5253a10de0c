// What a tap or a drag does in the roll, on the ruler and on the keyboard.

import { moved, transposed, withOffset, withOnset } from "../model/edits.js";
import { edit } from "../model/history.js";
import { hzOf } from "../model/piece.js";
import { between } from "../model/record.js";
import { current, select, selection, setDrafts } from "../model/selection.js";
import { describe } from "../model/spelling.js";
import { pitchAt, scroll, timeAt, view, xOf, yOf } from "../picture/view.js";
import { seek } from "../sound/player.js";
import { audition } from "../sound/synthesiser.js";
import { $, announce } from "../tools.js";
import { add, choose, newNote } from "./actions.js";
import { onGesture, onWheel, pointOf } from "./pointer.js";

const DOUBLE_TAP_MS = 400;
const EDGE = 7; // pixels inside a note's end that resize it
const reachOf = ({ isTouch }) => (isTouch ? 14 : 3); // how far a press may miss
const gripOf = ({ isTouch }) => (isTouch ? 28 : 10); // of the handles outside the selected note
const deadZoneOf = ({ isTouch }) => (isTouch ? 14 : 6); // a shorter drag keeps the note's times

/** How many pixels a point lies outside a note, across and up. */
function miss(note, { x, y }) {
  const across = Math.max(xOf(note.onset) - x, x - xOf(note.offset), 0);
  return [across, Math.max(Math.abs(y - yOf(note.pitch)) - view.row / 2, 0)];
}

/** The note under a point: a direct hit, else the selected note's handles, else the nearest. */
function noteAt(point) {
  if (!$("show-notes").checked) return null;
  const reach = reachOf(point);
  const distance = (note) => Math.hypot(...miss(note, point));
  const near = between(timeAt(point.x - reach), timeAt(point.x + reach)).reverse();
  const [nearest] = near.sort((a, b) => distance(a) - distance(b));
  if (current()) {
    const [across, up] = miss(current(), point);
    const isOnOther = nearest && distance(nearest) === 0;
    const isOnHandle = up === 0 && across <= gripOf(point) / 2;
    if (isOnHandle || (!isOnOther && across <= gripOf(point) && up <= reach)) return current();
  }
  return nearest && distance(nearest) <= reach ? nearest : null;
}

function partAt(note, { x }) {
  const [left, right] = [xOf(note.onset), xOf(note.offset)];
  const edge = Math.min(EDGE, (right - left) / 4);
  return x > right - edge ? "offset" : x < left + edge ? "onset" : "body";
}

const pan = (point, previous) => scroll(previous.x - point.x, previous.y - point.y);

/** A gesture that shows `shape(point)` as drafts, and makes them an edit when it is let go. */
function drafting(note, shape) {
  return {
    drag(point) {
      const drafts = shape(point);
      if (drafts.at(-1).pitch !== (selection.drafts?.at(-1) ?? note).pitch) audition(drafts.at(-1));
      setDrafts(drafts);
    },
    drop() {
      const { drafts } = selection;
      const put = drafts.filter((draft, i) => draft !== selection.items[i]);
      setDrafts(null);
      if (put.length) edit({ put });
      select(drafts);
      announce(describe(drafts));
    },
    cancel: () => setDrafts(null),
  };
}

/** The gesture that moves or resizes a note, and with it any others that are selected too. */
function dragNote(held, start) {
  const [part, heldAt] = [partAt(held, start), timeAt(start.x)];
  const others = selection.items.includes(held) ? selection.items.filter((n) => n !== held) : [];
  const group = [...others, held];
  select(group);
  audition(held);
  announce(describe(group));
  const dragged = (note, { x, y }) => {
    const seconds = timeAt(x) - heldAt;
    if (part === "onset") return withOnset(note, note.onset + seconds);
    if (part === "offset") return withOffset(note, note.offset + seconds);
    const shifted = Math.abs(x - start.x) > deadZoneOf(start) ? moved(note, seconds) : note;
    return transposed(shifted, Math.round((start.y - y) / view.row));
  };
  const shape = (point) => group.map((note) => dragged(note, point));
  return { ...drafting(held, shape), tap: () => select([held]) };
}

/** With Shift, a click adds a note to the selection or takes it out, and a drag adds a box full. */
function extendSelection(note, start) {
  const before = selection.items;
  function finish() {
    $("box").hidden = true;
    announce(describe(selection.items));
  }
  return {
    tap() {
      if (before.includes(note)) select(before.filter((other) => other !== note));
      else if (note) select([...before, note]);
      finish();
    },
    drag({ x, y }) {
      const [left, right] = [Math.min(start.x, x), Math.max(start.x, x)];
      const [top, bottom] = [Math.min(start.y, y), Math.max(start.y, y)];
      $("box").hidden = false;
      $("box").style.inset = `${top}px ${view.width - right}px ${view.height - bottom}px ${left}px`;
      const isWithin = ({ pitch }) => pitch >= pitchAt(bottom) && pitch <= pitchAt(top);
      select([...new Set([...before, ...between(timeAt(left), timeAt(right)).filter(isWithin)])]);
    },
    drop: finish,
    cancel: finish,
  };
}

function drawNew(start) {
  const note = newNote(timeAt(start.x), pitchAt(start.y));
  const stub = withOffset(note, note.onset);
  audition(note);
  const shape = ({ x }) => [(x < start.x ? withOnset : withOffset)(stub, timeAt(x))];
  return { ...drafting(note, shape), tap: () => add(note) };
}

let lastTap = null;

/** One tap on nothing moves the playhead, and a second adds a note. */
function tapOnNothing(point) {
  const isQuick = lastTap && performance.now() - lastTap.ms < DOUBLE_TAP_MS;
  if (isQuick && Math.hypot(point.x - lastTap.x, point.y - lastTap.y) <= 2 * reachOf(point)) {
    add(newNote(timeAt(lastTap.x), pitchAt(lastTap.y)));
    lastTap = null;
    return;
  }
  lastTap = { ...point, ms: performance.now() };
  select([]);
  seek(timeAt(point.x));
}

/** The gesture that a press begins. A finger drags only selected notes, so scrolling is safe. */
function pressRoll(point) {
  const note = noteAt(point);
  const isDrawing = $("draw").getAttribute("aria-pressed") === "true";
  if (point.isShifted) return extendSelection(note, point);
  if (note && (!point.isTouch || selection.items.includes(note))) return dragNote(note, point);
  if (isDrawing && (!note || Math.hypot(...miss(note, point)) > 0)) return drawNew(point);
  return { drag: pan, tap: () => (note ? choose(note) : tapOnNothing(point)) };
}

const pressKey = ({ y }) => ({
  tap: () => audition({ hz: hzOf(pitchAt(y)) }),
  drag: (point, previous) => scroll(0, previous.y - point.y),
});

export function listenToPointers() {
  const roll = $("roll");
  onGesture(roll, pressRoll);
  onGesture($("keyboard"), pressKey);
  onWheel($("editor"), roll);
  roll.addEventListener("pointermove", (event) => {
    if (event.buttons) return;
    const point = pointOf(event, roll);
    const note = noteAt(point);
    roll.dataset.over = note ? partAt(note, point) : "";
  });
}
