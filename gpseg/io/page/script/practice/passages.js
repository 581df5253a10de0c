// The list of loops that the user has named, such as "Chorus".

import { goTo } from "../input/actions.js";
import { player, setLoop } from "../sound/player.js";
import { $, copyOf, watch } from "../tools.js";
import { extentOf } from "./loop.js";
import { passages, setPassages } from "./memory.js";

const isLooped = (passage) => player.isLooping && extentOf(passage) === extentOf(player.loop);

function rowOf(passage) {
  const row = copyOf("passage-row");
  const [choose, remove] = row.querySelectorAll("button");
  choose.children[0].textContent = passage.name;
  choose.children[1].textContent = extentOf(passage);
  choose.onclick = () => {
    setLoop(passage.from, passage.to, passage.isFree);
    goTo(player.loop.from);
  };
  remove.setAttribute("aria-label", `Remove ${passage.name}`);
  remove.onclick = () => setPassages(passages.all.filter((other) => other !== passage));
  return row;
}

/** Name the loop. If it has a name, that is replaced. */
function name(event) {
  event.preventDefault();
  const field = $("passage-name");
  const others = passages.all.filter((passage) => !isLooped(passage));
  setPassages([...others, { marked: player.loop, name: field.value.trim() || "Passage" }]);
  field.value = "";
  field.blur();
}

export function showPassages() {
  $("naming").onsubmit = name;
  watch(["passages"], () => $("passage-list").replaceChildren(...passages.all.map(rowOf)));
  watch(["passages", "transport"], () => {
    $("naming").hidden = !player.isLooping;
    $("passage-hint").hidden = player.isLooping || passages.all.length > 0;
    for (const [i, row] of [...$("passage-list").children].entries()) {
      row.firstElementChild.setAttribute("aria-current", isLooped(passages.all[i]));
    }
  });
}
