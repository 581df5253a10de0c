// What a reload keeps of the practice: the loop, the speed, the count-in, the mix and the passages.

import { recall, remember } from "../files/storage.js";
import { revealTime } from "../picture/view.js";
import { channels, mix, setMix } from "../sound/mix.js";
import { player, seek, set } from "../sound/player.js";
import { emit, on } from "../tools.js";

// Another page of the same notes may have other tracks, which the same mix would leave silent.
const MIX = `mix of ${channels.map(({ id }) => id)}`;

/** `all` holds the named loops, as { name, from, to, isFree }, in order of time. */
export const passages = { all: recall("passages", []) };

export function setPassages(all) {
  passages.all = all.sort((a, b) => a.from - b.from);
  remember("passages", all);
  emit("passages");
}

export function keepPractice() {
  setMix(recall(MIX, {}));
  set(recall("player", {}));
  if (player.isLooping) {
    seek(player.loop.from);
    revealTime(player.loop.from);
  }
  on(["mix"], () => remember(MIX, mix));
  on(["transport"], () => remember("player", { ...player, isPlaying: false }));
}
