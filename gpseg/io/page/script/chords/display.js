// The chord that sounds, in large type, with those to come and the place in the bar.

import { goTo } from "../input/actions.js";
import { chordName } from "../model/chords.js";
import { barAt, chordAt, lastAt, NO_CHORD, record } from "../model/record.js";
import { countedBeat, now } from "../sound/player.js";
import { $, copyOf, firstWhere, watch } from "../tools.js";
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

function showChords(time) {
  const chord = chordAt(time);
  const next = firstWhere(record.chords, ({ onset }) => onset > time);
  const share = chord ? (time - chord.onset) / (chord.offset - chord.onset) : 0;
  $("chord-progress").style.transform = `scaleX(${share})`;
  if (shownChords === `${next} ${!chord}`) return;
  shownChords = `${next} ${!chord}`;
  $("chord").replaceChildren(cardOf(chord));
  $("coming").replaceChildren(...record.chords.slice(next, next + COMING).map(cardOf));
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
  watch(["time", "chords", "beats"], () => {
    showChords(now() + EARLY_S);
    showBeat(now() + EARLY_S);
  });
}
