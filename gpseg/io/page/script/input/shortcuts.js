// The keys. One table both binds them and fills the page's help.

import { downloadRecord } from "../files/download.js";
import { raised } from "../model/edits.js";
import { lastAt, record } from "../model/record.js";
import { current, LAYERS, select, setWork, work } from "../model/selection.js";
import { now } from "../sound/player.js";
import { $, announce } from "../tools.js";
import {
  add,
  addAtPlayhead,
  change,
  changeAt,
  copySelection,
  join,
  keep,
  longer,
  magnify,
  moveToNextPart,
  nudged,
  paste,
  redoStep,
  remove,
  selectAll,
  split,
  startingLater,
  step,
  undoStep,
} from "./actions.js";
import { markFirst, tap } from "./barring.js";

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

function nextLayer(sign) {
  setWork({ layer: LAYERS.at((LAYERS.indexOf(work.layer) + sign) % LAYERS.length) });
  announce($("layers").querySelector(`[value=${work.layer}]`).textContent);
}

/** Ask for the name of the selected chord, or else of the one at the playhead. */
function nameChord() {
  const chord = current()?.kind === "chords" ? current() : lastAt(record.changes, now());
  add(chord ?? changeAt(now()));
}

const ALWAYS = [
  ["Zoom out, in", pair("-", "+", (sign) => magnify(2 ** sign))],
  ["Download everything", { "Ctrl+S": downloadRecord }],
  ["This help", { "?": () => $("help").showModal() }],
  ["Start or stop correcting", { E: () => $("correct").click() }],
  ["Undo", { "Ctrl+Z": undoStep }],
  ["Redo", { "Ctrl+Shift+Z": redoStep, "Ctrl+Y": redoStep }],
];

const WHILE_CORRECTING = [
  ["Go through notes, chords, drums and bars", pair("Alt+↑", "Alt+↓", nextLayer)],
  ["Select the one before, after", pair("←", "→", step)],
  ["Select all, or all in the loop", { "Ctrl+A": selectAll }],
  ["Select none", { Esc: () => select([]) }],
  ["A semitone or a drum down, up", pair("↓", "↑", editing(raised))],
  [
    "An octave down, up",
    pair(
      "Shift+↓",
      "Shift+↑",
      editing((n, sign) => raised(n, 12 * sign)),
    ),
  ],
  ["Move it", pair("Shift+←", "Shift+→", editing(nudged))],
  ["Move a note's end", pair("Alt+←", "Alt+→", editing(longer))],
  ["Move its start", pair("Alt+Shift+←", "Alt+Shift+→", editing(startingLater))],
  ["Add one at the playhead", { N: addAtPlayhead }],
  ["Delete it", { Delete: remove }],
  [
    "Copy, cut, paste at the playhead",
    { "Ctrl+C": copySelection, "Ctrl+X": () => copySelection() && remove(), "Ctrl+V": paste },
  ],
  ["Split it; join a note to the next of its pitch", { S: split, J: join }],
  ["Keep a note, wherever the slider is", { K: keep }],
  ["Move a note to the next part", { P: moveToNextPart }],
  ["Type the chord's name", { C: nameChord }],
  ["Make the beat the first of its bar", { B: markFirst }],
  ["Tap the beats", { T: (event) => event.repeat || tap() }],
];
const EDITING_KEYS = new Set(WHILE_CORRECTING.flatMap(([, keys]) => Object.keys(keys)));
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
  if (document.querySelector("dialog[open]")) return true;
  if (target.matches("[type=number], [type=text]")) return true;
  if (target.matches("select, [type=range]")) return SLIDER_KEYS.test(key) || key === "Enter";
  return target.matches("button, input") && (key === " " || key === "Enter");
}

export function listenToKeys() {
  document.addEventListener("keydown", (event) => {
    const shortcut = shortcutOf(event);
    const act = bound.get(shortcut);
    const canEdit = work.isCorrecting && getComputedStyle($("roll")).visibility === "visible";
    const isCopyingText = shortcut === "Ctrl+C" && String(getSelection());
    if (!act || isTaken(event) || isCopyingText || (EDITING_KEYS.has(shortcut) && !canEdit)) return;
    event.preventDefault();
    press += !event.repeat;
    act(event);
  });
  addShortcuts([...ALWAYS, ...WHILE_CORRECTING]);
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
