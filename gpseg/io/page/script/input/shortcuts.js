// The keys. One table both binds them and fills the page's help.

import { downloadRecord } from "../files/download.js";
import { moved, transposed, withOffset, withOnset } from "../model/edits.js";
import { select } from "../model/selection.js";
import { $ } from "../tools.js";
import {
  addAtPlayhead,
  change,
  join,
  keep,
  magnify,
  redoStep,
  remove,
  selectAll,
  split,
  step,
  undoStep,
} from "./actions.js";

const NUDGE_S = 0.02;
const ARROWS = { ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓" };
const NAMES = { ...ARROWS, " ": "Space", "=": "+", Backspace: "Delete", Escape: "Esc" };
const SLIDER_KEYS = /^(Arrow|Page|Home|End)/;

/** Two keys that do one thing in opposite directions: `act(-1, event)` and `act(1, event)`. */
export const pair = (less, more, act) => ({
  [less]: (event) => act(-1, event),
  [more]: (event) => act(1, event),
});

let press = 0; // counts the presses of keys, but not their repeats
const editing = (how) => (sign) => change((note) => how(note, sign), `key ${press}`);
const semitone = editing(transposed);
const octave = editing((note, sign) => transposed(note, 12 * sign));
const nudge = editing((note, sign) => moved(note, sign * NUDGE_S));
const nudgeEnd = editing((note, sign) => withOffset(note, note.offset + sign * NUDGE_S));
const nudgeStart = editing((note, sign) => withOnset(note, note.onset + sign * NUDGE_S));

const SHORTCUTS = [
  ["Zoom out, in", pair("-", "+", (sign) => magnify(2 ** sign))],
  ["Select the note before, after", pair("←", "→", step)],
  ["Select all, or all in the loop", { "Ctrl+A": selectAll }],
  ["Select none", { Esc: () => select([]) }],
  ["A semitone down, up", pair("↓", "↑", semitone)],
  ["An octave down, up", pair("Shift+↓", "Shift+↑", octave)],
  ["Move the note", pair("Shift+←", "Shift+→", nudge)],
  ["Move its end", pair("Alt+←", "Alt+→", nudgeEnd)],
  ["Move its start", pair("Alt+Shift+←", "Alt+Shift+→", nudgeStart)],
  ["Add a note at the playhead", { N: addAtPlayhead }],
  ["Delete the note", { Delete: remove }],
  ["Split it; join it to the next of its pitch", { S: split, J: join }],
  ["Keep it, wherever the slider is", { K: keep }],
  ["Undo", { "Ctrl+Z": undoStep }],
  ["Redo", { "Ctrl+Shift+Z": redoStep, "Ctrl+Y": redoStep }],
  ["Download everything", { "Ctrl+S": downloadRecord }],
  ["This help", { "?": () => $("help").showModal() }],
];
const bound = new Map();

/**
 * A key press as the table names it, such as Ctrl+Shift+Z. Shift and Alt are left off a digit or a
 * punctuation mark, since some layouts need them to type it.
 */
function shortcutOf({ key, ctrlKey, metaKey, altKey, shiftKey }) {
  const name = NAMES[key] ?? (key.length === 1 ? key.toUpperCase() : key);
  const isCommand = metaKey || (ctrlKey && !altKey); // Ctrl with Alt is AltGr
  const isSign = /^[^a-z ]$/i.test(key);
  const held = [isCommand && "Ctrl", altKey && !isSign && "Alt", shiftKey && !isSign && "Shift"];
  return [...held.filter(Boolean), name].join("+");
}

/** Whether the control that has the focus needs the key for itself. */
function isTaken({ target, key }) {
  if ($("help").open || target.matches("[type=number]")) return true;
  if (target.matches("select, [type=range]")) return SLIDER_KEYS.test(key) || key === "Enter";
  return target.matches("button, input") && (key === " " || key === "Enter");
}

export function listenToKeys() {
  document.addEventListener("keydown", (event) => {
    const act = bound.get(shortcutOf(event));
    if (!act || isTaken(event)) return;
    event.preventDefault();
    press += !event.repeat;
    act(event);
  });
  addShortcuts(SHORTCUTS);
}

/** Bind more keys, and list them in the help. A row is [meaning, { key: function of the event }]. */
export function addShortcuts(rows) {
  for (const [meaning, keys] of rows) {
    for (const [key, act] of Object.entries(keys)) bound.set(key, act);
    const row = $("shortcuts").insertRow();
    const cap = (textContent) => Object.assign(document.createElement("kbd"), { textContent });
    row.insertCell().append(...Object.keys(keys).map(cap));
    row.insertCell().append(meaning);
  }
}
