// What a tap or a drag does in the roll, in the lanes and on the keyboard.

import { moved, raised, withOffset, withOnset } from "../model/edits.js";
import { snapped } from "../model/grid.js";
import { edit } from "../model/history.js";
import { hzOf } from "../model/piece.js";
import { between, listOf, startingIn } from "../model/record.js";
import {
  isVisible,
  select,
  selectIds,
  selection,
  setDrafts,
  setWork,
  work,
} from "../model/selection.js";
import { describe } from "../model/spelling.js";
import { pitchAt, scroll, timeAt, view, xOf } from "../picture/view.js";
import { player, seek } from "../sound/player.js";
import { audition } from "../sound/synthesiser.js";
import { $, announce } from "../tools.js";
import { add, choose, sound, typeChord } from "./actions.js";
import { onGesture, onWheel, pointOf } from "./pointer.js";
import { miss, reachOf, SURFACES } from "./surfaces.js";

const DOUBLE_TAP_MS = 400;
const EDGE = 7; // pixels inside a note's end that resize it
const deadZoneOf = ({ isTouch }) => (isTouch ? 14 : 6); // a shorter drag keeps the item's times

/** What of an item a point takes hold of: its "body", or a note's "onset" or "offset". */
function handleAt(item, { x }) {
  if (item.kind !== "notes") return "body";
  const [left, right] = [xOf(item.onset), xOf(item.offset)];
  const edge = Math.min(EDGE, (right - left) / 4);
  return x > right - edge ? "offset" : x < left + edge ? "onset" : "body";
}

/** A gesture that shows `shape(point)` as drafts, and makes them an edit when it is let go. */
function drafting(item, shape) {
  const { rowOf } = SURFACES[item.kind];
  return {
    drag(point) {
      const drafts = shape(point);
      if (rowOf(drafts.at(-1)) !== rowOf(selection.drafts?.at(-1) ?? item)) sound(drafts.at(-1));
      setDrafts(drafts);
    },
    drop() {
      const { drafts } = selection;
      const put = drafts.filter((draft, i) => draft !== selection.items[i]);
      setDrafts(null);
      edit({ put });
      selectIds(drafts.map(({ id }) => id));
      announce(describe(selection.items));
    },
    cancel: () => setDrafts(null),
  };
}

/** The gesture that moves or resizes an item, and with it any others that are selected too. */
function dragItem(held, start) {
  const { rowAt } = SURFACES[held.kind];
  const [handle, heldAt] = [handleAt(held, start), timeAt(start.x)];
  const others = selection.items.includes(held) ? selection.items.filter((n) => n !== held) : [];
  const group = [...others, held];
  select(group);
  sound(held);
  announce(describe(group));
  const edge = handle === "offset" ? held.offset : held.onset;
  const shape = ({ x, y }) => {
    const time = edge + timeAt(x) - heldAt;
    const seconds = (held.kind === "beats" ? time : snapped(time)) - edge;
    const isMoved = held.kind === "beats" || Math.abs(x - start.x) > deadZoneOf(start);
    const rows =
      held.kind === "notes" ? Math.round((start.y - y) / view.row) : rowAt(y) - rowAt(start.y);
    return group.map((item) => {
      if (handle === "onset") return withOnset(item, item.onset + seconds);
      if (handle === "offset") return withOffset(item, item.offset + seconds);
      return raised(isMoved ? moved(item, seconds) : item, rows);
    });
  };
  return drafting(held, shape);
}

/** With Shift, a click adds an item to the selection or takes it out, and a drag adds a box full. */
function extendSelection(layer, item, start) {
  const { id, rowAt, rowOf } = SURFACES[layer];
  const before = selection.items;
  const above = $(id).getBoundingClientRect().top - $("overlay").getBoundingClientRect().top;
  function finish() {
    $("box").hidden = true;
    announce(describe(selection.items));
  }
  return {
    tap() {
      if (before.includes(item)) select(before.filter((other) => other !== item));
      else if (item) select([...before, item]);
      finish();
    },
    drag({ x, y }) {
      const [left, right] = [Math.min(start.x, x), Math.max(start.x, x)];
      const [top, bottom] = [Math.min(start.y, y), Math.max(start.y, y)];
      $("box").hidden = false;
      $("box").style =
        `left: ${left}px; width: ${right - left}px; top: ${above + top}px; height: ${bottom - top}px`;
      const times = [timeAt(left), timeAt(right)];
      const during = layer === "notes" ? between(...times) : startingIn(listOf(layer), ...times);
      const isWithin = (each) => rowOf(each) >= rowAt(bottom) && rowOf(each) <= rowAt(top);
      select([...new Set([...before, ...during.filter(isWithin).filter(isVisible)])]);
    },
    drop: finish,
    cancel: finish,
  };
}

const createdAt = (layer, { x, y }) => SURFACES[layer].create(timeAt(x), SURFACES[layer].rowAt(y));

/** A tap adds a note or a hit, and a drag gives a note its length. */
function drawNew(layer, start) {
  const item = createdAt(layer, start);
  const stub = withOffset(item, item.onset);
  const shape = ({ x }) => [(x < start.x ? withOnset : withOffset)(stub, snapped(timeAt(x)))];
  select([]);
  return { ...drafting(item, shape), tap: () => add(item) };
}

let lastTap = null;

/** Whether a tap is the second of a double one. */
function isSecondTap(layer, point) {
  const first = lastTap;
  const isNear = first && Math.hypot(point.x - first.x, point.y - first.y) <= 2 * reachOf(point);
  const isSecond = isNear && first.layer === layer && performance.now() - first.ms < DOUBLE_TAP_MS;
  lastTap = isSecond ? null : { ...point, layer, ms: performance.now() };
  return isSecond;
}

/** A tap selects an item or moves the playhead. A second adds one, or asks for a chord's name. */
function tapAt(layer, item, point, isHeld) {
  const isSecond = isSecondTap(layer, point);
  setWork({ layer });
  if (isSecond && !item) return add(createdAt(layer, point));
  if (item && !isHeld) choose(item);
  else select(item ? [item] : []);
  // The playhead shows where a chord would be split, and lets a beat be heard.
  const isFollowed = !player.isPlaying && (layer === "chords" || layer === "beats");
  if (!item || isFollowed) seek(item && layer === "beats" ? item.onset : timeAt(point.x));
  if (isSecond && layer === "chords") typeChord();
}

/** The gesture that a press begins. A finger drags only what is selected, so scrolling is safe. */
function press(layer, point) {
  const item = SURFACES[layer].itemAt(point);
  const drag = (to, from) => scroll(from.x - to.x, layer === "notes" ? from.y - to.y : 0);
  if (!work.isCorrecting) {
    const isChord = item && layer === "chords";
    return { drag, tap: () => seek(isChord ? item.onset : timeAt(point.x)) };
  }
  // The drums' lanes are too thin for a finger until their layer is chosen.
  if (point.isTouch && layer === "hits" && work.layer !== layer) {
    return { drag, tap: () => setWork({ layer }) };
  }
  if (!point.isTouch) setWork({ layer });
  if (point.isShifted) return extendSelection(layer, item, point);
  if (item && (!point.isTouch || selection.items.includes(item))) {
    return { ...dragItem(item, point), tap: () => tapAt(layer, item, point, true) };
  }
  const isDrawing = $("editor").matches(".drawing") && (layer === "notes" || layer === "hits");
  const isOnItem = item && (layer === "hits" || !Math.hypot(...miss(item, point)));
  if (isDrawing && layer === work.layer && !isOnItem) return drawNew(layer, point);
  return { drag, tap: () => tapAt(layer, item, point, false) };
}

const pressKey = ({ y }) => ({
  tap: () => audition({ hz: hzOf(pitchAt(y)) }),
  drag: (point, previous) => scroll(0, previous.y - point.y),
});

export function listenToPointers() {
  for (const [layer, { id, itemAt }] of Object.entries(SURFACES)) {
    onGesture($(id), (point) => press(layer, point));
    $(id).addEventListener("pointermove", (event) => {
      if (event.buttons) return;
      const point = pointOf(event, $(id));
      const item = work.isCorrecting && itemAt(point);
      $(id).dataset.over = item ? handleAt(item, point) : "";
    });
  }
  onGesture($("keyboard"), pressKey);
  onWheel($("editor"), $("roll"));
}
