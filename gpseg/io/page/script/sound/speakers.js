// The page's one audio context, and how loud its sounds are.

import { piece } from "../model/piece.js";
import { RATE } from "./tape.js";

/** The root mean square that the recording and the notes are each held to, so that none clips. */
export const LEVEL = Math.min(Math.max(piece.sound.rms ?? 1, 0.02), 0.1);

const NOTICE_S = 0.08;

let context = null;

/** The context. It is made on first use, since a browser allows one only after a gesture. */
export function audio() {
  if (!context && navigator.audioSession) navigator.audioSession.type = "playback"; // with no ringer
  context ??= new AudioContext({ sampleRate: RATE, latencyHint: "playback" });
  return context;
}

/** The context, woken if the browser has put it to sleep. Call this from a gesture. */
export function awake() {
  if (audio().state !== "running") context.resume();
  return context;
}

/** The moment of the audio clock that is reaching the ear. */
export const heard = () =>
  context.currentTime - (context.baseLatency || 0) - (context.outputLatency || 0);

/** The first moment for which sound can still be made and scheduled. It falls on a sample. */
export function soon(delay = 0) {
  const moment = context.currentTime + (context.baseLatency || 0) + NOTICE_S + delay;
  return Math.round(moment * RATE) / RATE;
}
