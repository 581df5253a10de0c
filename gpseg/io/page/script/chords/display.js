// The chord that sounds, in large type, with those to come and the place in the bar.

import { goTo } from "../input/actions.js";
import { chordName } from "../model/chords.js";
import { barAt, chordAt, lastAt, NO_CHORD, record, startingIn } from "../model/record.js";
import { countedBeat, now, player } from "../sound/player.js";
import { $, copyOf, watch } from "../tools.js";
import { drawDiagram } from "./diagram.js";

const COMING = 5; // chords, of which a narrow screen shows fewer
const EARLY_S = 0.02; // so that a playhead on a change shows the chord that begins there

function cardOf(chord) {
  const card = copyOf("chord-card");
  const name = chordName(chord?.label ?? NO_CHORD);
  card.querySelector("b").textContent = name;
  card.style.setProperty("--letters", name.length);
  card.disabled = !chord;
  card.onclick = () => goTo(chord.onset);
  if (chord) drawDiagram(card.querySelector("svg"), chord.label);
  return card;
}

let [shownChords, shownBeat] = [null, null];

/** The chords that follow a time, and in a loop those of its repeats. */
function comingAfter(time) {
  const { from, to } = player.isLooping && time < player.loop.to ? player.loop : {};
  const until = (to ?? Infinity) - EARLY_S;
  const coming = startingIn(record.chords, time, until).slice(0, COMING);
  if (to === undefined) return coming;
  const repeat = [
    chordAt(from + EARLY_S) ?? [],
    startingIn(record.chords, from + EARLY_S, until),
  ].flat();
  while (repeat.length && coming.length < COMING) coming.push(...repeat);
  return coming.slice(0, COMING);
}

function showChords(time) {
  const [chord, coming] = [chordAt(time), comingAfter(time)];
  const share = chord ? (time - chord.onset) / (chord.offset - chord.onset) : 0;
  $("chord-progress").style.transform = `scaleX(${share})`;
  const onsets = String([chord, ...coming].map((each) => each?.onset));
  if (shownChords === onsets) return;
  shownChords = onsets;
  $("chord").replaceChildren(cardOf(chord));
  $("coming").replaceChildren(...coming.map(cardOf));
}

function showBeat(time) {
  const [bar, count] = [barAt(time), countedBeat()];
  const position = count || (bar ? lastAt(record.beats, time).position : 0);
  const text = count ? "Count-in" : !bar ? "" : bar.number ? `Bar ${bar.number}` : "Upbeat";
  if (shownBeat === `${text} ${position}`) return;
  shownBeat = `${text} ${position}`;
  $("bar-number").textContent = text;
  const length = bar ? lastAt(record.beats, bar.beats.at(-1)).position : 0;
  const dots = Array.from({ length }, () => document.createElement("i"));
  dots[position - 1]?.classList.add("lit");
  $("beat-dots").replaceChildren(...dots);
}

export function showChordDisplay() {
  watch(["chords", "beats"], () => {
    [shownChords, shownBeat] = [null, null];
    $("now").hidden = !record.chords.length;
  });
  watch(["time", "transport", "chords", "beats"], () => {
    const isLast =
      player.isLooping && now() < player.loop.to && now() > player.loop.to - 2 * EARLY_S;
    const time = isLast ? player.loop.to - EARLY_S : now() + EARLY_S; // never just past the loop
    showChords(time);
    showBeat(time);
  });
}
