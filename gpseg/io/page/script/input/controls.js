// The buttons, menus and sliders that do not belong to one note.

import { downloadCsv, downloadMidi } from "../files/download.js";
import { counts, edit, revert } from "../model/history.js";
import { piece } from "../model/piece.js";
import { percent, record, SLIDER } from "../model/record.js";
import { select } from "../model/selection.js";
import { counted } from "../model/spelling.js";
import { $, announce, watch } from "../tools.js";
import { magnify, redoStep, undoStep } from "./actions.js";

function showCounts() {
  const { changes, done, undone } = counts();
  const doubtful = record.notes.reduce((sum, note) => sum + note.isDoubtful, 0);
  const parts = [counted(record.notes.length, "note")];
  if (doubtful) parts.push(`${doubtful.toLocaleString("en")} doubtful`);
  if (changes) parts.push(counted(changes, "edit"));
  $("count").textContent = parts.join(" · ");
  const least = record.notes.reduce((low, note) => Math.min(low, percent(note)), 100);
  $("least").value = record.slider.place;
  $("least").setAttribute("aria-valuetext", `${least}%: ${parts.join(", ")}`);
  $("least-text").textContent = `${least}%`;
  $("undo").disabled = !done;
  $("redo").disabled = !undone;
  $("revert").disabled = !changes;
}

function wireEditing() {
  $("undo").onclick = undoStep;
  $("redo").onclick = redoStep;
  $("draw").onclick = () => {
    $("draw").setAttribute("aria-pressed", $("roll").classList.toggle("drawing"));
  };
  Object.assign($("least"), SLIDER);
  $("least").oninput = () =>
    edit({ put: [{ ...record.slider, place: $("least").valueAsNumber }], run: "slider" });
  $("revert").onclick = () => {
    revert();
    $("help").close();
    announce("The notes are as they were transcribed");
  };
  watch(["record"], showCounts);
}

export function wireControls() {
  wireEditing();
  $("facts").textContent = piece.facts.map((fact) => ` · ${fact}`).join("");
  $("zoom-in").onclick = () => magnify(2);
  $("zoom-out").onclick = () => magnify(0.5);
  $("show-notes").onchange = () => select([]);
  $("csv").onclick = downloadCsv;
  $("midi").onclick = downloadMidi;
  $("open-help").onclick = () => $("help").showModal();
  $("close-help").onclick = () => $("help").close();
  // After a click, Space should play, and not press the same button again.
  document.addEventListener("click", ({ target, detail }) => {
    if (detail && target.closest("button") && !$("help").open) $("roll").focus();
  });
}
