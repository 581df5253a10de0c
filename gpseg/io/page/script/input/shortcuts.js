// The keys. One table both binds them and fills the page's help.

import { downloadCsv } from "../files/download.js";
import { moved, transposed, withOffset, withOnset } from "../model/edits.js";
import { piece } from "../model/piece.js";
import { select } from "../model/selection.js";
import { view } from "../picture/view.js";
import { now } from "../sound/player.js";
import { $, announce, clamp } from "../tools.js";
import {
  addAtPlayhead,
  change,
  goTo,
  join,
  keep,
  loopFromHere,
  loopToHere,
  magnify,
  playFromNote,
  redoStep,
  remove,
  selectAll,
  split,
  step,
  toggleLoop,
  togglePlay,
  undoStep,
} from "./actions.js";

const NUDGE_S = 0.02;
const ARROWS = { ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓" };
const NAMES = { ...ARROWS, " ": "Space", "=": "+", Backspace: "Delete", Escape: "Esc" };
const SLIDER_KEYS = /^(Arrow|Page|Home|End)/;

function pick(menu, index) {
  if (menu.disabled) return;
  menu.selectedIndex = clamp(index, 0, menu.length - 1);
  menu.dispatchEvent(new Event("change"));
  announce(menu.selectedOptions[0].text);
}

/** Two keys that do one thing in opposite directions: `act(-1, event)` and `act(1, event)`. */
const pair = (less, more, act) => ({
  [less]: (event) => act(-1, event),
  [more]: (event) => act(1, event),
});

const editing = (how) => (sign, event) => change((note) => how(note, sign), event.repeat);
const semitone = editing(transposed);
const octave = editing((note, sign) => transposed(note, 12 * sign));
const nudge = editing((note, sign) => moved(note, sign * NUDGE_S));
const nudgeEnd = editing((note, sign) => withOffset(note, note.offset + sign * NUDGE_S));
const nudgeStart = editing((note, sign) => withOnset(note, note.onset + sign * NUDGE_S));
const skip = (sign) => goTo(now() + (sign * view.span) / 10);
const faster = (sign) => pick($("speed"), $("speed").selectedIndex + sign);
const listeningKeys = [0, 1, 2, 3, 4].map((index) => [index + 1, () => pick($("hear"), index)]);

const SHORTCUTS = [
  ["Play or pause", { Space: togglePlay }],
  ["Play from the selected note", { Enter: playFromNote }],
  ["Step back, forward", pair("PageUp", "PageDown", skip)],
  ["Go to the start, the end", { Home: () => goTo(piece.start), End: () => goTo(piece.end) }],
  ["Loop on or off", { L: toggleLoop }],
  ["Start, end the loop at the playhead", { "[": loopFromHere, "]": loopToHere }],
  ["Slower, faster", pair(",", ".", faster)],
  ["Choose what you hear", Object.fromEntries(listeningKeys)],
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
  ["Download the CSV", { "Ctrl+S": downloadCsv }],
  ["This help", { "?": () => $("help").showModal() }],
];
const BOUND = new Map(SHORTCUTS.flatMap(([, keys]) => Object.entries(keys)));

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
    const act = BOUND.get(shortcutOf(event));
    if (!act || isTaken(event)) return;
    event.preventDefault();
    act(event);
  });
  for (const [meaning, keys] of SHORTCUTS) {
    const row = $("shortcuts").insertRow();
    const cap = (textContent) => Object.assign(document.createElement("kbd"), { textContent });
    row.insertCell().append(...Object.keys(keys).map(cap));
    row.insertCell().append(meaning);
  }
}
