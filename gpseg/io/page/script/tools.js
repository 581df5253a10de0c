// Small tools for every module, and the events by which a change reaches whatever shows it.

export const $ = (id) => document.getElementById(id);

/** A new element from a <template>. */
export const copyOf = (id) => $(id).content.firstElementChild.cloneNode(true);

export function bytesOf(base64) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(base64);
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** The index of the first item that passes a test, when all the later ones pass too. */
export function firstWhere(items, test) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

const events = new EventTarget();

/**
 * Announce a change: to the "notes", "hits", "chords", "beats" or "key", and after any of those
 * to the "record"; to the hidden "parts", the "selection", the "view", the playhead's "time", the
 * "transport" (playing and looping), the "mix", the named "passages" or the "sounding" pitches.
 */
export function emit(topic) {
  events.dispatchEvent(new Event(topic));
}

/** Call a function after each change to any of the topics. */
export function on(topics, listener) {
  for (const topic of topics) events.addEventListener(topic, () => listener());
}

/** The same as `on`, and call it now as well. */
export function watch(topics, listener) {
  on(topics, listener);
  listener();
}

/** Say something to a screen reader. */
export function announce(text) {
  $("announcement").textContent = text;
}
