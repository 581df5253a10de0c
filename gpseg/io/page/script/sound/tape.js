// The recording, as tracks that share one count of samples, so that they cannot drift apart.
// sound.py cuts each track into chunks of MP3, and only those near the playhead are kept decoded.

import { piece } from "../model/piece.js";
import { bytesOf } from "../tools.js";

export const RATE = piece.sound.rate;
export const FADE = 256; // samples over which a stretch of tape comes in and goes out

const { tracks, chunkSamples, click } = piece.sound;
const MOST_CHUNKS = 8;

const chunks = new Map(); // from an index to { loading, buffers }, with the longest unused first
let [texts, decoder, leadIn] = [[], null, 0];

const decode = (base64) => decoder.decodeAudioData(bytesOf(base64).buffer);

/** Wait for the sound at the page's end. Browsers differ in where they put a chunk's first sample. */
export async function loadTape() {
  if (!tracks.length) return;
  await new Promise((resolve) => addEventListener("DOMContentLoaded", resolve));
  texts = tracks.map((_, track) => document.querySelectorAll(`[data-track="${track}"]`));
  decoder = new OfflineAudioContext(1, 1, RATE);
  const samples = (await decode(click)).getChannelData(0);
  leadIn = samples.indexOf(Math.max(...samples));
}

function indicesOf(first, last) {
  const [low, high] = [Math.max(Math.floor(first / chunkSamples), 0), last / chunkSamples];
  const length = Math.min(Math.ceil(high), texts[0]?.length ?? 0) - low;
  return Array.from({ length }, (_, i) => low + i);
}

/** Decode the chunks between two samples, if they are not at hand. */
export function cue(first, last) {
  const loads = indicesOf(first, last).map((index) => {
    const chunk = chunks.get(index) ?? { buffers: [] };
    chunk.loading ??= Promise.all(texts.map((all) => decode(all[index].textContent))).then(
      (buffers) => Object.assign(chunk, { buffers }),
    );
    chunks.delete(index);
    chunks.set(index, chunk);
    if (chunks.size > MOST_CHUNKS) chunks.delete(chunks.keys().next().value);
    return chunk.loading;
  });
  return Promise.all(loads);
}

/**
 * Add the tracks, each times its gain, to a left and a right side that begin at the sample `first`.
 * Only the tape between `from` and `to` is heard: it fades in before the one and out up to the other.
 */
export function addTape(sides, first, gains, from = -Infinity, to = Infinity) {
  const [low, high] = [Math.max(first, from - FADE), Math.min(first + sides[0].length, to)];
  for (const index of indicesOf(low, high)) {
    const origin = index * chunkSamples;
    const [start, end] = [Math.max(low, origin), Math.min(high, origin + chunkSamples)];
    for (const [track, buffer] of (chunks.get(index)?.buffers ?? []).entries()) {
      const gain = gains[track] / FADE;
      for (const [side, sum] of gain ? sides.entries() : []) {
        const samples = buffer.getChannelData(side % buffer.numberOfChannels);
        const stop = Math.min(end, origin + samples.length - leadIn);
        for (let i = start; i < stop; i++) {
          const weight = Math.min(FADE, i - from + FADE, to - i);
          sum[i - first] += gain * weight * samples[i - origin + leadIn];
        }
      }
    }
  }
}
