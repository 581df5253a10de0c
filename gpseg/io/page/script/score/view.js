// The score as a second view, with a cursor. A click plays from a bar, and a drag loops some.

import { pointOf } from "../input/pointer.js";
import { enterLoop } from "../practice/loop.js";
import { playFrom } from "../practice/transport.js";
import { now, player, setLoop, setLooping } from "../sound/player.js";
import { $, on } from "../tools.js";
import { acrossAt, bars, boxOf, engrave, writtenAt, writtenUnder } from "./systems.js";

const EARLY_S = 0.002; // so that a playhead on a bar line is in the bar that begins there

const isShown = () => !$("score").hidden && boxOf(bars[0]);

function isLooped({ onset, offset }) {
  const middle = (onset + offset) / 2;
  return player.isLooping && middle >= player.loop.from && middle < player.loop.to;
}

function place(element, { left, right, top, bottom }) {
  const [width, height] = [`${right - left}px`, `${bottom - top}px`];
  Object.assign(element.style, { transform: `translate(${left}px, ${top}px)`, width, height });
  return element;
}

let followed = null; // the top of the system that was last scrolled to

/** Keep the system that plays in sight, with the next one too if there is room. */
function follow({ top, bottom }) {
  if (top === followed) return;
  const { scrollTop, clientHeight } = $("sheet");
  const behavior = followed === null ? "instant" : "auto";
  followed = top;
  if (top >= scrollTop && 2 * bottom - top <= scrollTop + clientHeight) return;
  $("sheet").scrollTo({ top, behavior });
}

function showCursor() {
  if (!isShown()) return;
  const bar = writtenAt(now() + EARLY_S);
  const [box, x] = [boxOf(bar), acrossAt(bar, now())];
  place($("played-bar"), box);
  place($("cursor"), { ...box, left: x - 1, right: x + 1 });
  follow(box);
}

function showLoop() {
  if (!isShown()) return;
  const marks = bars.filter(isLooped).map((bar) => place(document.createElement("i"), boxOf(bar)));
  $("looped-bars").replaceChildren(...marks);
}

async function refresh() {
  if ($("score").hidden) return;
  await engrave();
  followed = null;
  showCursor();
  showLoop();
}

function listen(systems) {
  const under = (event) => isShown() && writtenUnder(pointOf(event, systems));
  let [anchor, isDragging] = [null, false];
  systems.onpointerdown = (event) => {
    anchor = event.pointerType === "mouse" && under(event); // a finger's drag scrolls
    isDragging = false;
  };
  systems.onpointermove = (event) => {
    const bar = anchor && event.buttons === 1 && under(event);
    if (!bar || (bar === anchor && !isDragging)) return;
    isDragging = true;
    setLoop(Math.min(anchor.onset, bar.onset), Math.max(anchor.offset, bar.offset));
  };
  systems.onclick = (event) => {
    const bar = under(event);
    if (isDragging) enterLoop();
    if (isDragging || !bar) return;
    if (!isLooped(bar)) setLooping(false);
    playFrom(bar.onset);
  };
}

export function showScore() {
  if (!bars.length) return;
  new ResizeObserver(refresh).observe($("score"));
  listen($("systems"));
  on(["time"], showCursor);
  on(["transport"], showLoop);
}
