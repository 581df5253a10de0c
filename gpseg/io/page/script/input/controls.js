// The buttons, menus and sliders that do not belong to one note.

import { downloadCsv, downloadMidi } from "../files/download.js";
import { counts, notes, revert, setLeast, THRESHOLD } from "../model/notes.js";
import { piece } from "../model/piece.js";
import { select } from "../model/selection.js";
import { clock, counted } from "../model/spelling.js";
import { hear } from "../sound/mixer.js";
import { now, player, setSpeed } from "../sound/player.js";
import { $, announce, watch } from "../tools.js";
import { goTo, magnify, redoStep, toggleLoop, togglePlay, undoStep } from "./actions.js";

function showTime() {
  const text = clock(now(), 1);
  if ($("clock").textContent === text) return;
  $("clock").textContent = text;
  $("position").value = now();
  // A screen reader would read out every change to a slider that has the focus.
  if (!player.isPlaying) $("position").setAttribute("aria-valuetext", text);
}

function wireTransport() {
  $("length").textContent = clock(piece.end, 1);
  Object.assign($("position"), { min: piece.start, max: piece.end });
  $("position").oninput = () => goTo($("position").valueAsNumber);
  $("play").onclick = togglePlay;
  $("loop").onclick = toggleLoop;
  $("speed").onchange = () => setSpeed(Number($("speed").value));
  $("hear").onchange = () => hear($("hear").value);
  if (!piece.hasSound) Object.assign($("hear"), { value: "notes", disabled: true });
  hear($("hear").value);
  watch(["time"], showTime);
  watch(["transport"], () => {
    $("play").setAttribute("aria-label", player.isPlaying ? "Pause" : "Play");
    $("loop").setAttribute("aria-pressed", player.isLooping);
    $("position").setAttribute("aria-valuetext", clock(now(), 1));
  });
}

function showCounts() {
  const { changes, done, undone } = counts();
  const doubtful = notes.shown.reduce((sum, note) => sum + note.isDoubtful, 0);
  const parts = [counted(notes.shown.length, "note")];
  if (doubtful) parts.push(`${doubtful.toLocaleString("en")} doubtful`);
  if (changes) parts.push(counted(changes, "edit"));
  $("count").textContent = parts.join(" · ");
  $("least").value = notes.least;
  $("least").setAttribute("aria-valuetext", `${notes.least}%: ${parts.join(", ")}`);
  $("least-text").textContent = `${notes.least}%`;
  $("undo").disabled = !done;
  $("redo").disabled = !undone;
  $("revert").disabled = !changes && notes.least === THRESHOLD;
}

function wireEditing() {
  $("undo").onclick = undoStep;
  $("redo").onclick = redoStep;
  $("draw").onclick = () => {
    $("draw").setAttribute("aria-pressed", $("roll").classList.toggle("drawing"));
  };
  $("threshold").value = THRESHOLD;
  $("least").oninput = () => setLeast($("least").valueAsNumber);
  $("revert").onclick = () => {
    revert();
    $("help").close();
    announce("The notes are as they were transcribed");
  };
  watch(["notes"], showCounts);
}

export function wireControls() {
  wireTransport();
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
