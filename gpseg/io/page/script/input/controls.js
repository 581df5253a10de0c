// The toolbar: starting to correct, the layers, the parts in sight, the history and the downloads.

import { downloadCsv, downloadMidi, downloadRecord } from "../files/download.js";
import { recall, remember } from "../files/storage.js";
import { counts, edit, revert } from "../model/history.js";
import { DRUMS, parts, piece } from "../model/piece.js";
import { percent, record, SLIDER } from "../model/record.js";
import { hiddenParts, LAYERS, setWork, work } from "../model/selection.js";
import { counted, DRUM_NAMES, rhythm } from "../model/spelling.js";
import { $, announce, emit, watch } from "../tools.js";
import { magnify, redoStep, undoStep } from "./actions.js";

const create = (tag, fields) => Object.assign(document.createElement(tag), fields);

function showCounts() {
  const { changes, done, undone } = counts();
  const doubtful = record.notes.reduce((sum, note) => sum + note.isDoubtful, 0);
  const words = [counted(record.notes.length, "note")];
  if (doubtful) words.push(`${doubtful.toLocaleString("en")} doubtful`);
  if (changes) words.push("edited");
  $("count").textContent = words.join(" · ");
  $("facts").textContent = [rhythm(), `A = ${piece.tuning.toFixed(1)} Hz`]
    .filter(Boolean)
    .map((fact) => ` · ${fact}`)
    .join("");
  // The slider names the least sure of the notes that there are, so the two cannot disagree.
  const least = record.notes.reduce((low, note) => Math.min(low, percent(note)), 100);
  $("least").value = record.slider.place;
  $("least").setAttribute("aria-valuetext", `${least}%: ${words.join(", ")}`);
  $("least-text").textContent = `${least}%`;
  $("undo").disabled = !done;
  $("redo").disabled = !undone;
  $("revert").disabled = !changes;
}

function wireHistory() {
  $("undo").onclick = undoStep;
  $("redo").onclick = redoStep;
  Object.assign($("least"), SLIDER);
  $("least").oninput = () =>
    edit({ put: [{ ...record.slider, place: $("least").valueAsNumber }], run: "slider" });
  $("revert").onclick = () => {
    revert();
    $("help").close();
    announce("The piece is as it was transcribed");
  };
  watch(["record"], showCounts);
}

/** A swatch for each part, which hides and shows it. */
function wireParts() {
  const remembered = [recall("hidden", [])].flat();
  for (const [index, part] of parts.entries()) {
    if (remembered.includes(index)) hiddenParts.add(part);
    const box = create("input", { type: "checkbox", checked: !hiddenParts.has(part) });
    box.setAttribute("aria-label", `Show ${part.label}`);
    box.style.setProperty("--colour", `var(--${part.colour})`);
    box.onchange = () => {
      hiddenParts[box.checked ? "delete" : "add"](part);
      remember(
        "hidden",
        [...hiddenParts].map((each) => parts.indexOf(each)),
      );
      emit("parts");
    };
    $("parts")
      .appendChild(create("label", { title: "Show or hide" }))
      .append(box, part.label);
  }
}

/** Show the lanes that have anything in them, and the tools only while correcting. */
function showWork() {
  const { isCorrecting, layer } = work;
  document.body.classList.toggle("correcting", isCorrecting);
  $("workbench").dataset.layer = isCorrecting ? layer : "";
  $("correct").setAttribute("aria-pressed", isCorrecting);
  for (const button of $("layers").children) {
    button.setAttribute("aria-pressed", button.value === layer);
  }
  const hasDrums = parts.some((part) => part.isDrums && !hiddenParts.has(part));
  for (const id of ["drum-labels", "drum-lanes"]) $(id).hidden = !hasDrums;
  for (const id of ["chords-label", "chord-lane"])
    $(id).hidden = !isCorrecting && !record.chords.length;
}

export function wireControls() {
  wireHistory();
  wireParts();
  $("correct").onclick = () => setWork({ isCorrecting: !work.isCorrecting });
  for (const button of $("layers").children) {
    button.hidden = !LAYERS.includes(button.value);
    button.onclick = () => setWork({ layer: button.value });
  }
  for (const drum of DRUMS)
    $("drum-labels").prepend(create("span", { textContent: DRUM_NAMES[drum] }));
  watch(["work", "parts", "chords"], showWork);
  $("zoom-in").onclick = () => magnify(2);
  $("zoom-out").onclick = () => magnify(0.5);
  $("open-downloads").onclick = () => $("downloads").showModal();
  $("json").onclick = downloadRecord;
  $("midi").onclick = downloadMidi;
  $("csv").onclick = downloadCsv;
  $("open-help").onclick = () => $("help").showModal();
  $("close-help").onclick = () => $("help").close();
  // After a click, Space should play, and not press the same button again.
  document.addEventListener("click", ({ target, detail }) => {
    const button = detail && target.closest("button");
    const isTyping = document.activeElement.matches("input[type=text]");
    if (button && !isTyping && !document.querySelector("dialog[open]")) $("roll").focus();
  });
}
