// Which of the time line, the score and, on a narrow screen, the mixer is on the stage.

import { recall, remember } from "../files/storage.js";
import { addShortcuts } from "../input/shortcuts.js";
import { piece } from "../model/piece.js";
import { select } from "../model/selection.js";
import { $ } from "../tools.js";

const NARROW = matchMedia("(max-width: 860px)"); // as in small.css
const tabs = [...$("views").children];

function show(wanted) {
  const isMissing = wanted === "mixer" ? !NARROW.matches : wanted === "score" && !piece.score;
  const name = isMissing ? "timeline" : wanted;
  document.body.dataset.view = name;
  $("score").hidden = name !== "score";
  $("views").hidden = !piece.score && !NARROW.matches;
  for (const tab of tabs) tab.setAttribute("aria-pressed", tab.value === name);
  if (name !== "timeline") select([]); // so that no key edits a note that is out of sight
}

function choose(name) {
  show(name);
  remember("view", name);
}

export function wireViews() {
  const other = () => (document.body.dataset.view === "timeline" ? "score" : "timeline");
  addShortcuts([["The time line or the score", { V: () => choose(other()) }]]);
  for (const tab of tabs) tab.onclick = () => choose(tab.value);
  $("views").querySelector("[value=score]").hidden = !piece.score;
  NARROW.onchange = () => show(document.body.dataset.view);
  show(recall("view", piece.sound.tracks.includes("rest") ? "mixer" : "timeline"));
  // After a click, Space should play. The roll, which would take the focus, may be out of sight.
  document.addEventListener("click", ({ detail }) => {
    const control = document.activeElement;
    if (detail && control.matches(":is(button, [type=checkbox]):not(dialog *)")) control.blur();
  });
}
