// The ways to mark a loop: its button and bar numbers, the ruler, and keys.

import { goTo } from "../input/actions.js";
import { onGesture } from "../input/pointer.js";
import { addShortcuts } from "../input/shortcuts.js";
import { piece } from "../model/piece.js";
import { barAt, lastAt, record } from "../model/record.js";
import { clock } from "../model/spelling.js";
import { timeAt, view, xOf } from "../picture/view.js";
import { now, player, seek, setLoop, setLooping } from "../sound/player.js";
import { $, announce, watch } from "../tools.js";

const FIRST_BARS = 4; // of a new loop
const WITHIN_S = 0.01;

/** The numbers of a passage's first and last bars, or null if it is not of whole bars. */
function barsOf({ from, to, isFree }) {
  const [first, last] = [barAt(from + WITHIN_S), barAt(to - WITHIN_S)];
  return first && last && !isFree ? [first.number, last.number] : null;
}

/** Such as "bars 5–8" or "0:12.0–0:20.5". */
export function extentOf(passage) {
  const [first, last] = barsOf(passage) ?? [];
  if (first === undefined) return `${clock(passage.from, 1)}–${clock(passage.to, 1)}`;
  return first === last ? `bar ${first}` : `bars ${first}–${last}`;
}

const isInLoop = () => now() >= player.loop.from - WITHIN_S && now() < player.loop.to;
const tell = () => announce(player.isLooping ? `Looping ${extentOf(player.loop)}` : "Not looping");

/** Bring the playhead into the loop, if it is outside. */
export function enterLoop() {
  if (!isInLoop()) goTo(player.loop.from);
  tell();
}

function loopBars(first, last) {
  const numbered = (wanted) => record.bars.find(({ number }) => number >= wanted);
  const [from, to] = [first, last].map((number) => numbered(number) ?? record.bars.at(-1));
  setLoop(from.onset, to.offset);
  enterLoop();
}

/** Turn the loop on or off. Away from a marked passage, loop the next bars or what is in sight. */
function toggleLoop() {
  const bar = lastAt(record.bars, now() + WITHIN_S) ?? record.bars[0];
  if (player.isLooping || (player.loop && (!bar || isInLoop()))) setLooping(!player.isLooping);
  else if (bar) loopBars(bar.number, bar.number + FIRST_BARS - 1);
  else setLoop(view.left, view.left + view.span);
  tell();
}

function loopFromHere() {
  setLoop(now(), player.loop?.to > now() ? player.loop.to : piece.end);
  tell();
}

function loopToHere() {
  setLoop(player.loop?.from < now() ? player.loop.from : piece.start, now());
  tell();
}

/** A drag marks a passage to loop, or moves the end of the marked one at which it starts. */
function pressRuler(start) {
  const isAt = (time) => Math.abs(xOf(time) - start.x) <= (start.isTouch ? 28 : 10);
  const { from, to } = player.loop ?? {};
  const anchor = isAt(to) ? from : isAt(from) ? to : timeAt(start.x);
  return {
    tap: () => seek(timeAt(start.x)),
    drag: ({ x, isShifted }) => setLoop(anchor, timeAt(x), isShifted),
    drop: enterLoop,
  };
}

const [firstField, lastField] = [$("first-bar"), $("last-bar")];

/** A new first bar moves the loop and keeps its length. A new last bar changes its length. */
function retype({ target }) {
  const [first, last] = barsOf(player.loop);
  const bar = Math.round(target.valueAsNumber);
  if (Number.isNaN(bar)) show();
  else if (target === firstField) loopBars(bar, bar + last - first);
  else loopBars(Math.min(first, bar), bar);
}

function show() {
  const bars = player.isLooping && barsOf(player.loop);
  $("loop").setAttribute("aria-pressed", player.isLooping);
  $("loop-bars").hidden = !bars;
  if (bars) [firstField.value, lastField.value] = bars;
}

export function wireLoop() {
  addShortcuts([
    ["Loop on or off", { L: toggleLoop }],
    ["Start, end the loop at the playhead", { "[": loopFromHere, "]": loopToHere }],
  ]);
  onGesture($("ruler"), pressRuler);
  $("loop").onclick = toggleLoop;
  for (const field of [firstField, lastField]) {
    field.onchange = retype;
    field.onfocus = () => field.select();
    field.onkeyup = ({ key }) => key === "Enter" && field.blur(); // so that Space plays
  }
  watch(["transport", "beats"], show);
}
