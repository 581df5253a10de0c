// The controls for the beats and the bar lines, the metre and the key.

import { barredFrom, doubled, halved, inKey, inMetre, tapped, unbarred } from "../model/bars.js";
import { LEAST_GAP_S } from "../model/edits.js";
import { inPrint, nameOfFifths } from "../model/fifths.js";
import { countAt, hasBeats } from "../model/grid.js";
import { edit } from "../model/history.js";
import { markedAt, record } from "../model/record.js";
import { current, select, setWork, work } from "../model/selection.js";
import { describe, rhythm } from "../model/spelling.js";
import { now, play, player } from "../sound/player.js";
import { $, announce, clamp, watch } from "../tools.js";

const METRES = [
  "2/4",
  "3/4",
  "4/4",
  "5/4",
  "7/4",
  "2/2",
  "3/8",
  "5/8",
  "6/8",
  "7/8",
  "9/8",
  "12/8",
];

const selectedBeat = () => (current()?.kind === "beats" ? current() : undefined);

/** Where a change of metre or key is made. */
const place = () => selectedBeat()?.onset ?? now();

/** Make the selected beat, or that nearest the playhead, the first of its bar. Again unbars it. */
export function markFirst() {
  if (!record.beats.length) return;
  const nearest = record.beats[clamp(Math.round(countAt(now())), 0, record.beats.length - 1)];
  const beat = selectedBeat() ?? nearest;
  const isTakenOff = beat === current() && beat.isPinned;
  select([beat]);
  edit(isTakenOff ? unbarred(beat) : barredFrom(beat));
  announce(describe([current()]));
}

let [lastTap, runs] = [-Infinity, 0];

/** Put a beat where the music is now. If nothing is playing, start it. */
export function tap() {
  setWork({ isCorrecting: true, layer: "beats" });
  if (!player.isPlaying) {
    if (!$("play").disabled) play();
    lastTap = -Infinity;
    return;
  }
  const step = tapped(now(), lastTap);
  if (!step) return;
  [lastTap, runs] = [step.put[0].onset, runs + !step.isInRun];
  edit({ ...step, run: `taps ${runs}` });
}

/** Make an edit to the whole rhythm, and say what that now is. */
function rebar(step) {
  edit(step);
  announce(rhythm());
}

/** Show a value in a menu, to which it is added if need be. */
function showIn(menu, value) {
  if (![...menu.options].some((option) => option.value === value)) {
    menu.add(Object.assign(new Option(inPrint(value), value), { disabled: !value }));
  }
  if (menu.value !== value) menu.value = value;
}

function showSignatures() {
  if (work.layer !== "beats") return;
  showIn($("metre"), markedAt(record.metres, place()).metre);
  showIn($("key"), markedAt(record.keys, place())?.key ?? "");
}

function showButtons() {
  const { beats } = record;
  const hasRoom = beats.every((b, i) => !i || b.onset - beats[i - 1].onset >= 2 * LEAST_GAP_S);
  $("first").disabled = !beats.length;
  $("first").setAttribute("aria-pressed", Boolean(selectedBeat()?.isPinned));
  $("halve").disabled = beats.length < 4;
  $("double").disabled = !hasBeats() || !hasRoom;
  $("metre").disabled = !hasBeats();
}

export function wireBarring() {
  for (const metre of METRES) $("metre").add(new Option(metre));
  for (const [mode, fifths] of Object.entries({ major: 0, minor: 3 })) {
    const tonics = Array.from({ length: 15 }, (_, i) => nameOfFifths(i - 7 + fifths)).sort();
    for (const tonic of tonics) showIn($("key"), `${tonic} ${mode}`);
  }
  $("metre").onchange = () => rebar(inMetre($("metre").value, place(), $("from-here").checked));
  $("key").onchange = () => rebar(inKey($("key").value, place(), $("from-here").checked));
  $("first").onclick = markFirst;
  $("halve").onclick = () => rebar(halved(selectedBeat()));
  $("double").onclick = () => rebar(doubled());
  // A beat is where the finger comes down. A click comes later, and serves only for the keyboard.
  $("tap").onpointerdown = tap;
  $("tap").onclick = ({ detail }) => detail || tap();
  watch(["record", "selection", "time", "work"], showSignatures);
  watch(["beats", "selection"], showButtons);
}
