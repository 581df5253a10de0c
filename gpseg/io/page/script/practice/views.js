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
  show(recall("view", "timeline"));
}
