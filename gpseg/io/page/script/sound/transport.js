// The buttons, menus, gestures and keys that are about playing.

import { goTo } from "../input/actions.js";
import { onGesture } from "../input/pointer.js";
import { addShortcuts, pair } from "../input/shortcuts.js";
import { piece } from "../model/piece.js";
import { current, selection } from "../model/selection.js";
import { clock } from "../model/spelling.js";
import { revealTime, timeAt, view, xOf } from "../picture/view.js";
import { $, announce, clamp, watch } from "../tools.js";
import { hear } from "./mixer.js";
import { now, pause, play, player, seek, setLoop, setLooping, setSpeed } from "./player.js";

function togglePlay() {
  if (player.isPlaying) pause();
  else if (!$("play").disabled) {
    play();
    revealTime(now());
  }
}

function playFromNote() {
  if (current()) goTo(selection.items[0].onset);
  if (!player.isPlaying) togglePlay();
}

/** Turn the loop on or off. With no passage marked, loop what is in sight. */
function toggleLoop() {
  if (player.loop) setLooping(!player.isLooping);
  else setLoop(view.left, view.left + view.span);
  announce(player.isLooping ? "Looping" : "Not looping");
}

function loopFromHere() {
  setLoop(now(), player.loop?.to > now() ? player.loop.to : piece.end);
  announce(`The loop starts at ${now().toFixed(2)} seconds`);
}

function loopToHere() {
  setLoop(player.loop?.from < now() ? player.loop.from : piece.start, now());
  announce(`The loop ends at ${now().toFixed(2)} seconds`);
}

/** A drag marks a passage to loop, or moves the end of the marked one at which it starts. */
function pressRuler(start) {
  const isAt = (time) => Math.abs(xOf(time) - start.x) <= (start.isTouch ? 28 : 10);
  const { from, to } = player.loop ?? {};
  const anchor = isAt(to) ? from : isAt(from) ? to : timeAt(start.x);
  return {
    tap: () => seek(timeAt(start.x)),
    drag: ({ x }) => setLoop(anchor, timeAt(x)),
    drop() {
      if (now() < player.loop.from || now() >= player.loop.to) seek(player.loop.from);
    },
  };
}

function pick(menu, index) {
  if (menu.disabled) return;
  menu.selectedIndex = clamp(index, 0, menu.length - 1);
  menu.dispatchEvent(new Event("change"));
  announce(menu.selectedOptions[0].text);
}

const skip = (sign) => goTo(now() + (sign * view.span) / 10);
const faster = (sign) => pick($("speed"), $("speed").selectedIndex + sign);
const listeningKeys = [0, 1, 2, 3, 4].map((index) => [index + 1, () => pick($("hear"), index)]);

const SHORTCUTS = [
  ["Play or pause", { Space: togglePlay }],
  ["Play from the selected note", { Enter: playFromNote }],
  ["Step back, forward", pair("PageUp", "PageDown", skip)],
  ["Go to the start, the end", { Home: () => goTo(piece.start), End: () => goTo(piece.end) }],
  ["Loop on or off", { L: toggleLoop }],
  ["Start, end the loop at the playhead", { "[": loopFromHere, "]": loopToHere }],
  ["Slower, faster", pair(",", ".", faster)],
  ["Choose what you hear", Object.fromEntries(listeningKeys)],
];

function showTime() {
  const text = clock(now(), 1);
  if ($("clock").textContent === text) return;
  $("clock").textContent = text;
  $("position").value = now();
  // A screen reader would read out every change to a slider that has the focus.
  if (!player.isPlaying) $("position").setAttribute("aria-valuetext", text);
}

export function wireTransport() {
  addShortcuts(SHORTCUTS);
  onGesture($("ruler"), pressRuler);
  $("length").textContent = clock(piece.end, 1);
  Object.assign($("position"), { min: piece.start, max: piece.end });
  $("position").oninput = () => goTo($("position").valueAsNumber);
  $("play").onclick = togglePlay;
  $("loop").onclick = toggleLoop;
  $("speed").onchange = () => setSpeed(Number($("speed").value));
  $("hear").onchange = () => hear($("hear").value);
  if (!piece.hasSound) Object.assign($("hear"), { value: "notes", disabled: true });
  hear($("hear").value);
  watch(["time"], showTime);
  watch(["transport"], () => {
    $("play").setAttribute("aria-label", player.isPlaying ? "Pause" : "Play");
    $("loop").setAttribute("aria-pressed", player.isLooping);
    $("position").setAttribute("aria-valuetext", clock(now(), 1));
  });
}
