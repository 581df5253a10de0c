// Playing, seeking and looping. The synthesiser follows the tape's clock, a little ahead of it.

import { piece } from "../model/piece.js";
import { between } from "../model/record.js";
import { clamp, emit } from "../tools.js";
import { mixer } from "./mixer.js";
import { sound } from "./synthesiser.js";
import { tape } from "./tape.js";

const TICK_MS = 20;
const AHEAD_S = 0.12;
// A slowed recording sounds about this far ahead of its own clock, as measured in Chromium.
const SLOWED_LEAD_S = 0.025;
const MOST_VOICES = 64;
const SHORTEST_LOOP_S = 0.1;

/** `loop` is the marked passage, { from, to }, which is remembered while looping is off. */
export const player = { isPlaying: false, isLooping: false, loop: null };

const voices = new Map(); // from a note to the function that stops it
let timer = null;

export const now = () => piece.start + tape.currentTime;

function silence(isStillDue = () => false) {
  for (const [note, stop] of voices) {
    if (isStillDue(note)) continue;
    stop();
    voices.delete(note);
  }
}

/** Start the notes that are due and stop any others, so an edit is heard at once, even mid-note. */
function schedule(end) {
  const speed = tape.playbackRate;
  const time = now() + (piece.hasSound && speed < 1 ? SLOWED_LEAD_S : 0);
  if (time >= end) return;
  const due = new Set(between(time, Math.min(time + AHEAD_S * speed, end)));
  silence((note) => due.has(note));
  for (const note of due) {
    if (voices.has(note) || voices.size >= MOST_VOICES) continue;
    const [from, to] = [Math.max(note.onset, time), Math.min(note.offset, end)];
    const delay = (from - time) / speed;
    voices.set(note, sound(note, mixer().sources.notes, { from, to, delay, speed }));
  }
}

function tick() {
  const end = player.isLooping ? player.loop.to : piece.end;
  if (tape.seeking) return;
  if (player.isLooping && (tape.ended || now() >= end)) {
    seek(player.loop.from);
    startTape();
  } else if (tape.ended || tape.paused) pause();
  else schedule(end);
}

function startTape() {
  tape.play().catch(() => {}); // if it is refused the tape stays paused, which `tick` sees
}

export function play() {
  if (player.isPlaying) return;
  mixer();
  const { isLooping, loop } = player;
  if (isLooping && (now() < loop.from || now() >= loop.to)) seek(loop.from);
  else if (tape.ended) seek(piece.start);
  startTape();
  timer = setInterval(tick, TICK_MS);
  player.isPlaying = true;
  emit("transport");
}

export function pause() {
  tape.pause();
  clearInterval(timer);
  silence();
  player.isPlaying = false;
  emit("transport");
  emit("time");
}

export function seek(time) {
  silence();
  tape.currentTime = clamp(time, piece.start, piece.end) - piece.start;
  emit("time");
}

export function setSpeed(speed) {
  silence();
  tape.playbackRate = speed;
}

/** Mark the passage between two times, in either order, and loop it. */
export function setLoop(one, other) {
  const from = Math.max(Math.min(one, other, piece.end - SHORTEST_LOOP_S), piece.start);
  const to = Math.min(Math.max(one, other, from + SHORTEST_LOOP_S), piece.end);
  player.loop = { from, to };
  setLooping(true);
}

export function setLooping(isLooping) {
  player.isLooping = isLooping;
  emit("transport");
}

tape.addEventListener("play", () => tape.paused || play()); // as by a headset's button
