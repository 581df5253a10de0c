// Edits are kept in the browser's local storage, under a hash of the notes that they change.

import { counts, restore, snapshot } from "../model/notes.js";
import { piece } from "../model/piece.js";
import { $, on } from "../tools.js";

const KEY = `gpseg-edits-1:${piece.id}`;
let isRestoring = false;

function load() {
  const before = snapshot();
  isRestoring = true;
  try {
    const text = localStorage.getItem(KEY);
    if (text) restore(JSON.parse(text));
  } catch {
    restore(before); // storage is forbidden, or what it holds is damaged
  }
  isRestoring = false;
}

function stored(state) {
  try {
    localStorage.setItem(KEY, JSON.stringify(state));
    return true;
  } catch {
    return false;
  }
}

/** If storage is nearly full the history is dropped, and if that is not enough the user is told. */
function save() {
  if (isRestoring) return;
  const state = snapshot();
  const isSafe = stored(state) || stored({ ...state, done: [], undone: [] });
  $("unsaved").hidden = isSafe || !counts().changes;
}

export function keepEdits() {
  load();
  on(["notes"], save);
  addEventListener("storage", ({ key }) => key === KEY && load()); // the same page in another tab
  addEventListener("beforeunload", (event) => $("unsaved").hidden || event.preventDefault());
}
