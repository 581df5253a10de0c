// The lanes that run beside the roll: the beats and the chords above it, and the drums below.

import { chordName } from "../model/chords.js";
import { DRUMS, partOf } from "../model/piece.js";
import { lastAt, NO_CHORD, record, startingIn } from "../model/record.js";
import { chosen, isVisible } from "../model/selection.js";
import { $, clamp } from "../tools.js";
import { font, keepDrawn } from "./canvas.js";
import { drawBeatLines } from "./roll.js";
import { view, xOf } from "./view.js";

const LEAST_NUMBERED = 18; // pixels between beats that have room for their numbers
const LEAST_APART = 4; // and between those that are drawn at all

/** The items of a list from a time to the view's end, with the selected as a drag has them. */
function inView(list, from = view.left) {
  const drafts = new Map(chosen().map((item) => [item.id, item]));
  const items = startingIn(list, from, view.left + view.span).filter(isVisible);
  return items.map((item) =>
    drafts.has(item.id) ? { ...drafts.get(item.id), isChosen: true } : item,
  );
}

function drawChords(pen, colour, width, height) {
  const changes = inView(record.changes, lastAt(record.changes, view.left)?.onset);
  pen.font = font(14, 600);
  for (const [i, { onset, offset, label, isChosen }] of changes.entries()) {
    const left = Math.max(xOf(onset), -8);
    const room = Math.min(xOf(changes[i + 1]?.onset ?? offset), width + 8) - left;
    if (label === NO_CHORD && !isChosen) continue;
    pen.fillStyle = colour(isChosen ? "accent" : "chord-box");
    pen.beginPath();
    pen.roundRect(left + 1, 3, Math.max(room - 2, 0.5), height - 6, 5);
    pen.fill();
    // The name stays in sight while its chord does, and is narrowed a little if that makes it fit.
    const [name, x] = [chordName(label), Math.max(left, 0) + clamp(room / 8, 2, 6)];
    const space = left + room - x - 3;
    pen.fillStyle = colour(isChosen ? "on-accent" : "ink");
    if (space > 0.6 * pen.measureText(name).width) pen.fillText(name, x, height / 2 + 1, space);
  }
}

function drawBeats(pen, colour, width, height) {
  const beats = inView(record.beats);
  const gap = width / beats.length;
  [pen.font, pen.textAlign] = [font(11, 600), "center"];
  for (const { onset, position, isChosen } of beats) {
    const isFirst = position === 1;
    if (gap < LEAST_APART && !isFirst) continue;
    pen.fillStyle = colour(isChosen ? "accent" : isFirst ? "ink" : "line");
    pen.beginPath();
    pen.arc(xOf(onset), height / 2, clamp(gap / 2 - 1, 1, 9), 0, 2 * Math.PI);
    pen.fill();
    pen.fillStyle = colour(isChosen ? "on-accent" : isFirst ? "paper" : "ink");
    if (gap >= LEAST_NUMBERED) pen.fillText(position, xOf(onset), height / 2 + 0.5);
  }
}

/** A louder hit is a taller mark. */
function drawDrums(pen, colour, width, height) {
  const lane = height / DRUMS.length;
  pen.fillStyle = colour("stripe");
  for (let i = 0; i < DRUMS.length; i += 2) pen.fillRect(0, i * lane, width, lane);
  drawBeatLines(pen, colour, height);
  const thickness = clamp((0.07 * width) / view.span, 1, lane / 2);
  for (const hit of inView(record.hits)) {
    const middle = height - (DRUMS.indexOf(hit.drum) + 0.5) * lane;
    const tall = (lane - 2) * (0.4 + (0.6 * hit.velocity) / 127);
    const mark = (more) =>
      pen.fillRect(
        xOf(hit.onset) - thickness / 2 - more,
        middle - tall / 2 - more,
        thickness + 2 * more,
        tall + 2 * more,
      );
    pen.fillStyle = colour(hit.isChosen ? "accent" : "ink");
    if (hit.isChosen || hit.isEdited) mark(hit.isChosen ? 2.5 : 1);
    pen.fillStyle = colour(partOf(hit).colour);
    mark(0);
  }
}

export function showLanes() {
  keepDrawn($("chord-lane"), ["view", "chords", "selection"], drawChords);
  keepDrawn($("beat-lane"), ["view", "beats", "selection"], drawBeats);
  keepDrawn($("drum-lanes"), ["view", "record", "selection"], drawDrums);
}
