// What a reload keeps of the practice: the loop, the speed, the count-in, the mix and the passages.

import { recall, remember } from "../files/storage.js";
import { revealTime } from "../picture/view.js";
import { channels, mix, setMix } from "../sound/mix.js";
import { loopBetween, player, seek, set } from "../sound/player.js";
import { emit, on } from "../tools.js";

// Another page of the same notes may have other tracks, which the same mix would leave silent.
const MIX = `mix of ${channels.map(({ id }) => id)}`;

/**
 * `all` holds the named loops in order of time, as { name, marked, from, to, isFree }. Each is the
 * loop that was `marked`, moved to the bar lines as they now stand.
 */
export const passages = { all: [] };

function place(all) {
  passages.all = all.map(({ name, marked }) => {
    return { name, marked, ...loopBetween(marked.from, marked.to, marked.isFree) };
  });
  emit("passages");
}

export function setPassages(all) {
  place(all.sort((a, b) => a.marked.from - b.marked.from));
  remember("passages", all);
}

export function keepPractice() {
  setMix(recall(MIX, {}));
  set(recall("player", {}));
  if (player.isLooping) {
    seek(player.loop.from);
    revealTime(player.loop.from);
  }
  place(recall("passages", []));
  on(["beats"], () => place(passages.all));
  on(["mix"], () => remember(MIX, mix));
  on(["transport"], () => remember("player", { ...player, isPlaying: false }));
}
