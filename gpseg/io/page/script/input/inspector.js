// The panel that shows the selection, with a button or a field for every edit.

import { transposed, withOffset, withOnset, withVelocity } from "../model/edits.js";
import { chosen, current } from "../model/selection.js";
import { counted, nameOf, standing } from "../model/spelling.js";
import { $, watch } from "../tools.js";
import { change, join, keep, remove, selectAll, split, step } from "./actions.js";

const FIELDS = { onset: withOnset, offset: withOffset, velocity: withVelocity };

function show() {
  const [note, count] = [current(), chosen().length];
  const isOne = count === 1;
  // A control that is about to be hidden must not take the focus with it.
  if (!note && $("note").contains(document.activeElement)) $("roll").focus();
  $("inspector").classList.toggle("empty", !note);
  if (!note) return;
  $("name").textContent = isOne ? nameOf(note.pitch, note.onset) : counted(count, "note");
  $("standing").textContent = isOne ? `${note.hz.toFixed(1)} Hz · ${standing(note)}` : "";
  for (const field of Object.keys(FIELDS)) {
    $(field).value = isOne ? Number(note[field].toFixed(3)) : "";
  }
  for (const id of ["onset", "offset", "join"]) $(id).disabled = !isOne;
  $("keep").disabled = chosen().every(({ isEdited }) => isEdited);
}

export function wireInspector() {
  for (const [field, how] of Object.entries(FIELDS)) {
    $(field).onchange = () => {
      const value = $(field).valueAsNumber;
      if (Number.isFinite(value)) change((note) => how(note, value));
      else show();
    };
  }
  // A press elsewhere may select another note, so what was typed is settled first.
  const settle = ({ target }) => {
    const typing = document.activeElement;
    if (typing !== target && typing.id in FIELDS) typing.blur();
  };
  document.addEventListener("pointerdown", settle, { capture: true });
  $("previous").onclick = () => step(-1);
  $("next").onclick = () => step(1);
  $("select-all").onclick = () => {
    selectAll();
    $("roll").focus(); // this button is now hidden
  };
  $("lower").onclick = () => change((note) => transposed(note, -1));
  $("higher").onclick = () => change((note) => transposed(note, 1));
  $("keep").onclick = keep;
  $("split").onclick = split;
  $("join").onclick = join;
  $("delete").onclick = remove;
  watch(["selection"], show);
}
