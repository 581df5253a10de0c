// What survives a reload: it is kept in the browser's local storage, under a hash of the piece.

import { counts, restore, snapshot } from "../model/history.js";
import { piece } from "../model/piece.js";
import { $, on } from "../tools.js";

const MOST_IN_HISTORY = 5000; // items, since all is stored again after each edit

const keyOf = (name) => `gpseg-2:${piece.id}:${name}`;

/** What was remembered under a name, or the fallback if storage is forbidden or damaged. */
export function recall(name, fallback) {
  try {
    return JSON.parse(localStorage.getItem(keyOf(name))) ?? fallback;
  } catch {
    return fallback;
  }
}

/** Keep some plain data under a name, and tell whether the browser allowed that. */
export function remember(name, value) {
  try {
    localStorage.setItem(keyOf(name), JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

let isRestoring = false;

function load() {
  const before = snapshot(Infinity);
  isRestoring = true;
  try {
    restore(recall("edits", before));
  } catch {
    restore(before); // what was stored is damaged
  }
  isRestoring = false;
}

/** If storage is nearly full the history is dropped, and if that is not enough the user is told. */
function save() {
  if (isRestoring) return;
  const isSafe = [MOST_IN_HISTORY, 0].some((most) => remember("edits", snapshot(most)));
  $("unsaved").hidden = isSafe || !counts().changes;
}

export function keepEdits() {
  load();
  on(["record"], save);
  addEventListener("storage", ({ key }) => key === keyOf("edits") && load()); // from another tab
  addEventListener("beforeunload", (event) => $("unsaved").hidden || event.preventDefault());
}
