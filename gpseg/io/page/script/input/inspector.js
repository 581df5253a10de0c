// The panel under the roll. It shows the selection, with a button or a field for every edit of it.

import { chordName, labelOf } from "../model/chords.js";
import { inPart, raised, withOffset, withOnset, withVelocity } from "../model/edits.js";
import { grid } from "../model/grid.js";
import { isCompound } from "../model/metre.js";
import { parts } from "../model/piece.js";
import { NO_CHORD, record } from "../model/record.js";
import { chosen, current, work } from "../model/selection.js";
import { standing, titleOf } from "../model/spelling.js";
import { $, announce, watch } from "../tools.js";
import {
  addAtPlayhead,
  change,
  copySelection,
  join,
  keep,
  nudged,
  paste,
  remove,
  selectAll,
  split,
  step,
} from "./actions.js";

const FIELDS = { onset: withOnset, offset: withOffset, velocity: withVelocity };

const BUTTONS = {
  previous: () => step(-1),
  next: () => step(1),
  lower: () => change((item) => raised(item, -1)),
  higher: () => change((item) => raised(item, 1)),
  earlier: () => change((item) => nudged(item, -1)),
  later: () => change((item) => nudged(item, 1)),
  add: addAtPlayhead,
  keep,
  split,
  join,
  copy: copySelection,
  paste,
  "select-all": selectAll,
  delete: remove,
};

const [TAP, TWICE] = matchMedia("(pointer: coarse)").matches
  ? ["Tap", "Double-tap"]
  : ["Click", "Double-click"];

const HINTS = {
  notes: `${TAP} a note, then drag it. ${TWICE} to add one.`,
  chords: `${TAP} a chord to rename it, or drag its start.`,
  hits: `${TAP} a hit, then drag it. ${TWICE} to add one.`,
  beats: `${TAP} the beat that should begin a bar, and press First of bar.`,
};

/** Show the controls that suit the layer and the selection. None takes the focus away with it. */
function showControls() {
  const suits = [work.layer, `${current() ? "+" : "-"}${work.layer}`];
  for (const control of $("inspector").querySelectorAll("[data-for]")) {
    const isOut = !control.dataset.for.split(" ").some((name) => suits.includes(name));
    if (isOut && control.contains(document.activeElement)) $("roll").focus();
    control.hidden = isOut;
  }
  if ($("part").length < 2) $("part").parentElement.hidden = true;
  if ($("draw").getAttribute("aria-pressed") === "true") $("draw").hidden = false;
}

function show() {
  const [item, items] = [current(), chosen()];
  const isOne = items.length === 1;
  const isNamed = item && !(isOne && item.kind === "chords");
  showControls();
  $("name").textContent = isNamed ? titleOf(items) : "";
  $("standing").textContent = isOne ? standing(item) : item ? "" : HINTS[work.layer];
  $("delete").disabled = !item;
  if (!item) return;
  for (const field of Object.keys(FIELDS)) {
    $(field).value = isOne && field in item ? Number(item[field].toFixed(3)) : "";
  }
  for (const id of ["onset", "offset", "join"]) $(id).disabled = !isOne;
  $("keep").disabled = items.every(({ isEdited }) => isEdited);
  $("part").value = items.every(({ part }) => part === item.part) ? item.part : null;
  $("chord-name").value =
    isOne && item.label && item.label !== NO_CHORD ? chordName(item.label) : "";
  $("chord-name").removeAttribute("aria-invalid");
}

/** Give the selected chords the name that was typed, and tell whether it is one. */
function rename() {
  const label = labelOf($("chord-name").value);
  if (label && work.layer === "chords")
    change((old) => (old.label === label ? old : { ...old, label }));
  if (label) return true;
  $("chord-name").setAttribute("aria-invalid", true);
  $("standing").textContent = "Not a chord that gpseg writes. Try Am7/C, F#sus4, Bb9 or N.C.";
  announce($("standing").textContent);
  return false;
}

export function wireInspector() {
  for (const [field, how] of Object.entries(FIELDS)) {
    $(field).onchange = () => {
      const value = $(field).valueAsNumber;
      if (Number.isFinite(value)) change((item) => how(item, value));
      show();
    };
  }
  $("chord-name").onchange = rename;
  $("chord-name").onkeydown = ({ key }) => {
    if (key === "Escape") show();
    if (key === "Escape" || (key === "Enter" && rename())) $("roll").focus();
  };
  // A press elsewhere may select something else, so what was typed is settled first.
  const settle = ({ target }) => {
    const typing = document.activeElement;
    if (typing !== target && typing.matches("#subject input")) typing.blur();
  };
  document.addEventListener("pointerdown", settle, { capture: true });

  for (const { name, label, isDrums } of parts)
    if (!isDrums) $("part").add(new Option(label, name));
  $("part").onchange = () => change((note) => inPart(note, $("part").value));
  $("snap").value = isCompound(record.metre) ? 3 : 2;
  $("snap").onchange = () => Object.assign(grid, { steps: Number($("snap").value) });
  $("snap").onchange();
  $("draw").onclick = () => {
    $("draw").setAttribute("aria-pressed", $("editor").classList.toggle("drawing"));
    showControls();
  };
  for (const [id, act] of Object.entries(BUTTONS)) $(id).onclick = () => act();
  watch(["selection", "work"], show);
}
