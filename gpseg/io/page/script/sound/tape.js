// The recording, which is also the page's clock. It is one stereo file, with the original on the
// left and the resynthesis on the right, so that the two cannot drift apart.

import { piece } from "../model/piece.js";

/** Keeps time for a page with no recording, by the part of HTMLAudioElement that is used here. */
class SilentTape extends EventTarget {
  paused = true;
  #rate = 1;
  #time = 0;
  #since = 0;

  get currentTime() {
    const run = this.paused ? 0 : ((performance.now() - this.#since) / 1000) * this.#rate;
    return Math.min(this.#time + run, piece.end - piece.start);
  }

  set currentTime(time) {
    [this.#time, this.#since] = [time, performance.now()];
  }

  get playbackRate() {
    return this.#rate;
  }

  set playbackRate(rate) {
    this.#mark();
    this.#rate = rate;
  }

  get ended() {
    return this.currentTime >= piece.end - piece.start;
  }

  async play() {
    this.#mark();
    this.paused = false;
  }

  pause() {
    this.#mark();
    this.paused = true;
  }

  #mark() {
    [this.#time, this.#since] = [this.currentTime, performance.now()];
  }
}

// An audio element keeps its pitch at any speed, unless it is told not to.
export const tape = piece.hasSound ? new Audio() : new SilentTape();

function decode(base64) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(base64);
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** Unpack the sound at the page's end, a piece at a time so that the page answers meanwhile. */
export async function loadTape() {
  if (!piece.hasSound) return;
  await new Promise((resolve) => addEventListener("DOMContentLoaded", resolve));
  const parts = [];
  for (const element of document.querySelectorAll(".sound")) {
    const part = new Blob([decode(element.textContent)]);
    element.remove();
    parts.push(part);
    await part.slice(0, 1).arrayBuffer(); // unlike a timer, this is not slowed in a hidden tab
  }
  tape.defaultPlaybackRate = tape.playbackRate;
  tape.src = URL.createObjectURL(new Blob(parts, { type: "audio/mpeg" }));
}
