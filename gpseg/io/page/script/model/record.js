// The whole piece as it stands: what was found, under the user's changes and the confidence slider.
// This is what is drawn, played and downloaded. Each list is in order of time.

import { emit, firstWhere } from "../tools.js";
import { changedKinds, itemsOf, onChange } from "./history.js";
import { beatsOf, MOST_BEATS } from "./metre.js";
import { originals, piece } from "./piece.js";

export const NO_CHORD = "N";

export const record = {
  notes: [], // { onset, offset, pitch, hz, velocity, confidence, contour, part }
  hits: [], // { onset, drum, velocity, part }
  chords: [], // { onset, offset, label }, in Harte's syntax
  changes: [], // the same, and the stretches of NO_CHORD too
  beats: [], // { onset, isFirst, position, bar }
  bars: [], // { number, onset, offset, beats }, with the beats as times
  metres: [], // { onset, metre }
  keys: [], // { onset, key }
  metre: "4/4", // that which lasts longest
  key: null, // the opening one
  slider: null, // { place }
  isEdited: false,
};

/** A note's confidence in whole percent, rounded down but free of floating point's error. */
export const percent = (note) => Math.floor(Math.round(note.confidence * 1000) / 10);

function rangeOf(notes) {
  const all = [...new Set(notes.map(percent))];
  return all.length ? [Math.min(...all), Math.max(...all)] : [100, 99];
}

const [LEAST_FOUND] = rangeOf(originals.filter((note) => !note.isDoubtful));
const [LEAST_DOUBTFUL, MOST_DOUBTFUL] = rangeOf(originals.filter((note) => note.isDoubtful));

/**
 * At place 0 of the slider the notes are the transcription's. Each place to the right hides another
 * percent of them, from the least sure, and each to the left adds a percent of the doubtful ones.
 */
export const SLIDER = { min: LEAST_DOUBTFUL - MOST_DOUBTFUL - 1, max: 100 - LEAST_FOUND };

function passesSlider(note) {
  const { place } = record.slider;
  return percent(note) >= place + (note.isDoubtful ? MOST_DOUBTFUL + 1 : LEAST_FOUND);
}

let longest = 0; // of the notes, in seconds, which bounds the search in `between`

/** The items of a list that begin at or after one time and before another. */
export function startingIn(list, from, to) {
  const [first, stop] = [from, to].map((time) => firstWhere(list, (item) => item.onset >= time));
  return list.slice(first, stop);
}

/** The last item of a list that begins at or before a time. */
export const lastAt = (list, time) => list[firstWhere(list, (item) => item.onset > time) - 1];

const lastingAt = (list, time) => (lastAt(list, time)?.offset > time ? lastAt(list, time) : null);

/** The notes that sound at any time between two. */
export const between = (from, to) =>
  startingIn(record.notes, from - longest, to).filter((note) => note.offset > from);

export const hitsBetween = (from, to) => startingIn(record.hits, from, to);
export const chordAt = (time) => lastingAt(record.chords, time);
export const barAt = (time) => lastingAt(record.bars, time);

const SLACK_S = 0.002; // a signature this soon after a time is at it

/** The item of `record.metres` or `record.keys` that holds at a time. */
export const markedAt = (list, time) => lastAt(list, time + SLACK_S) ?? list[0];

/** Items that each last until the next. */
const withEnds = (items) =>
  items.map((item, i) => ({ ...item, offset: items[i + 1]?.onset ?? piece.end }));

function commonest(metres) {
  const lengths = new Map();
  for (const { onset, offset, metre } of withEnds(metres)) {
    lengths.set(metre, (lengths.get(metre) ?? 0) + offset - onset);
  }
  return [...lengths].sort((a, b) => b[1] - a[1])[0][0];
}

/** Number the beats and the bars. An upbeat is bar 0, and is counted back from its bar line. */
function countBars() {
  const beats = itemsOf("beats");
  const first = beats.findIndex((beat) => beat.isFirst);
  const count = beatsOf(record.metres[0].metre);
  let [position, number] = [Math.max(count - (first < 0 ? beats.length : first), 1), 0];
  record.bars = [];
  record.beats = beats.map((beat) => {
    position = beat.isFirst || position === MOST_BEATS ? 1 : position + 1;
    number += position === 1;
    if (record.bars.at(-1)?.number !== number) {
      record.bars.push({ number, onset: beat.onset, beats: [] });
    }
    record.bars.at(-1).beats.push(beat.onset);
    return { ...beat, position, bar: number };
  });
  const end = beats.length > 1 ? 2 * beats.at(-1).onset - beats.at(-2).onset : piece.end;
  for (const [i, bar] of record.bars.entries()) bar.offset = record.bars[i + 1]?.onset ?? end;
}

// Each topic that is announced, the kinds of item that it rests on, and how its lists are made.
const TOPICS = {
  notes: [
    ["notes", "slider"],
    () => {
      [record.slider] = itemsOf("slider");
      record.notes = itemsOf("notes").filter(passesSlider);
      longest = record.notes.reduce((most, note) => Math.max(most, note.offset - note.onset), 0);
    },
  ],
  hits: [["hits"], () => Object.assign(record, { hits: itemsOf("hits") })],
  chords: [
    ["chords"],
    () => {
      record.changes = withEnds(itemsOf("chords"));
      record.chords = record.changes.filter(({ label }) => label !== NO_CHORD);
    },
  ],
  beats: [
    ["beats", "metres"],
    () => {
      record.metres = itemsOf("metres");
      record.metre = commonest(record.metres);
      countBars();
    },
  ],
  key: [
    ["keys"],
    () => {
      record.keys = itemsOf("keys");
      record.key = changedKinds().has("keys") ? record.keys[0].key : piece.key;
    },
  ],
};

for (const [, refresh] of Object.values(TOPICS)) refresh();

onChange((changed) => {
  const due = Object.entries(TOPICS).filter(([, [kinds]]) => kinds.some((k) => changed.has(k)));
  for (const [, [, refresh]] of due) refresh();
  record.isEdited = changedKinds().size > 0;
  for (const [topic] of due) emit(topic);
  emit("record");
});

/** The list in which the items of a kind stand. */
export const listOf = (kind) => record[kind === "chords" ? "changes" : kind];
