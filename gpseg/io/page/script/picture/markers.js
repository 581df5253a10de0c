// The playhead, the loop and the selection's frame. They are elements, so moving one draws nothing.

import { current, selection } from "../model/selection.js";
import { now, player } from "../sound/player.js";
import { $, clamp, emit, watch } from "../tools.js";
import { isInView, revealTime, view, xOf, yOf } from "./view.js";

const OVERHANG = 100; // pixels of a marker that are kept beyond each edge of the roll

function stretch(element, from, to) {
  const [left, right] = [from, to].map((time) =>
    clamp(xOf(time), -OVERHANG, view.width + OVERHANG),
  );
  Object.assign(element.style, { left: `${left}px`, width: `${right - left}px` });
}

function placeFrame() {
  const note = current();
  $("frame").hidden = note?.kind !== "notes";
  if ($("frame").hidden) return;
  stretch($("frame"), note.onset, note.offset);
  Object.assign($("frame").style, { top: `${yOf(note.pitch + 0.5)}px`, height: `${view.row}px` });
}

function placeLoop() {
  $("passage").hidden = !player.isLooping;
  if (player.isLooping) stretch($("passage"), player.loop.from, player.loop.to);
}

function placePlayhead() {
  $("playhead").hidden = !isInView(now());
  $("playhead").style.transform = `translateX(${xOf(now())}px)`;
}

let frame = 0;

/** The page turns when the playhead leaves it, unless the user is dragging or looking elsewhere. */
function animate(before) {
  cancelAnimationFrame(frame);
  if (!player.isPlaying) return;
  const time = now();
  if (isInView(before) && !selection.drafts) revealTime(time);
  emit("time");
  frame = requestAnimationFrame(() => animate(time));
}

export function showMarkers() {
  watch(["view", "selection"], placeFrame);
  watch(["view", "transport"], placeLoop);
  watch(["view", "time"], placePlayhead);
  watch(["transport"], () => animate(now()));
}
