// The bar at the foot of the page: play, the speed, the count-in and the metronome.

import { goTo } from "../input/actions.js";
import { addShortcuts, pair } from "../input/shortcuts.js";
import { piece } from "../model/piece.js";
import { lastAt, record, startingIn } from "../model/record.js";
import { current, selection } from "../model/selection.js";
import { clock } from "../model/spelling.js";
import { revealTime } from "../picture/view.js";
import { adjust, mix } from "../sound/mix.js";
import { now, pause, play, player, set } from "../sound/player.js";
import { $, announce, clamp, watch } from "../tools.js";

const SPEEDS = [25, 35, 50, 60, 70, 75, 80, 85, 90, 95, 100, 110, 125, 150]; // in percent
const SKIP_S = 2; // where there are no bars
const JUST_BEGUN_S = 0.5; // a step back this soon in a bar goes to the bar before

function togglePlay() {
  if (player.isPlaying) pause();
  else if (!$("play").disabled) {
    play();
    revealTime(now());
  }
}

export function playFrom(time) {
  goTo(time);
  if (!player.isPlaying) togglePlay();
}

/** Go to the bar line before (-1) or after (1). */
function skip(sign) {
  const back = lastAt(record.bars, now() - (player.isPlaying ? JUST_BEGUN_S : 0.01));
  const bar = sign < 0 ? back : startingIn(record.bars, now() + 0.01, Infinity)[0];
  goTo(bar?.onset ?? now() + sign * SKIP_S);
}

function faster(sign) {
  const menu = $("speed");
  const { value, text } = menu.options[clamp(menu.selectedIndex + sign, 0, menu.length - 1)];
  set({ speed: Number(value) });
  announce(text);
}

const toggleMetronome = () => adjust("on", "metronome", !mix.on.metronome);
const playFromNote = () => playFrom(current() ? selection.items[0].onset : now());

const SHORTCUTS = [
  ["Play or pause", { Space: togglePlay }],
  ["Play from the selected note", { Enter: playFromNote }],
  ["A bar back, forward", pair("PageUp", "PageDown", skip)],
  ["Go to the start, the end", { Home: () => goTo(piece.start), End: () => goTo(piece.end) }],
  ["Slower, faster", pair(",", ".", faster)],
  ["Metronome on or off", { M: toggleMetronome }],
];

function showTime() {
  const text = clock(now(), 1);
  if ($("clock").textContent === text) return;
  $("clock").textContent = text;
  $("position").value = now();
  // A screen reader would read out every change to a slider that has the focus.
  if (!player.isPlaying) $("position").setAttribute("aria-valuetext", text);
}

function showSettings() {
  $("play").setAttribute("aria-label", player.isPlaying ? "Pause" : "Play");
  $("position").setAttribute("aria-valuetext", clock(now(), 1));
  $("speed").value = player.speed;
  $("count-in").setAttribute("aria-pressed", player.countsIn);
  $("metronome").setAttribute("aria-pressed", mix.on.metronome);
  for (const id of ["count-in", "metronome", "hear-metronome"])
    $(id).disabled = !record.beats.length;
}

let wakeLock = null;

/** Keep the screen on while it plays, since both hands are on an instrument. */
function stayAwake() {
  if (player.isPlaying) wakeLock ??= navigator.wakeLock?.request("screen").catch(() => null);
  else {
    wakeLock?.then((lock) => lock?.release());
    wakeLock = null;
  }
}

export function wireTransport() {
  addShortcuts(SHORTCUTS);
  $("speed").append(...SPEEDS.map((percent) => new Option(`${percent}%`, percent / 100)));
  $("length").textContent = clock(piece.end, 1);
  Object.assign($("position"), { min: piece.start, max: piece.end });
  $("position").oninput = () => goTo($("position").valueAsNumber);
  $("play").onclick = togglePlay;
  $("back").onclick = () => skip(-1);
  $("forward").onclick = () => skip(1);
  $("speed").onchange = () => set({ speed: Number($("speed").value) });
  $("count-in").onclick = () => set({ countsIn: !player.countsIn });
  $("metronome").onclick = toggleMetronome;
  watch(["time"], showTime);
  watch(["transport"], stayAwake);
  watch(["transport", "mix", "beats"], showSettings);
}
