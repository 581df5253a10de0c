// One unbroken stretch of playing, with one speed, loop and mix. The recording, the notes and the
// metronome are all placed on the audio clock by the same `Course`, a little before they are due.

import { partOf } from "../model/piece.js";
import { barAt, between, hitsBetween, record, startingIn } from "../model/record.js";
import { timeOf } from "./course.js";
import { strike } from "./drums.js";
import { gains, mix } from "./mix.js";
import { audio } from "./speakers.js";
import { amplitude, sound } from "./synthesiser.js";
import { FADE, RATE } from "./tape.js";
import { HOP, vocoder } from "./vocoder.js";

const BLOCK = 8 * HOP; // samples that are scheduled at a time
const MOST_NOTES = 64; // that may begin in one block
const HELD_S = 0.05; // a note with less than this left is not joined midway
const NEAR_S = 0.5 / RATE; // so that a beat on a loop's edge, rounded to a sample, sounds just once

/** Where the recording and the notes go: both to `output`, or one to each of its ears. */
function ears(output) {
  if (!mix.isSplit || !mix.on.recording || !(mix.on.notes || mix.on.resynthesis)) return null;
  return [0, 1].map((ear) => {
    const merger = new ChannelMergerNode(output.context, { numberOfInputs: 2 });
    const input = new GainNode(output.context);
    input.connect(merger, 0, ear).connect(output);
    return input;
  });
}

export class Take {
  #played = 0; // samples that have been scheduled
  #gains = gains();
  #output = new GainNode(audio());
  #tapes = [];
  #notes;

  /** `start` is when it begins: a moment of the audio clock, in seconds, that falls on a sample. */
  constructor(course, start) {
    this.course = course;
    this.start = start;
    this.#output.connect(audio().destination);
    const { recording, resynthesis } = this.#gains;
    const split = ears(this.#output);
    this.#notes = split?.[1] ?? this.#output;
    if (split) {
      this.#addTape(recording, split[0]);
      this.#addTape(resynthesis, split[1]);
    } else {
      const both = recording.map((gain, track) => gain + resynthesis[track]);
      this.#addTape(both, this.#output);
    }
  }

  #addTape(trackGains, output) {
    if (!trackGains.some(Boolean)) return;
    const { course } = this;
    const read = (sides, place) => course.read(sides, place, trackGains);
    const fill =
      course.speed === 1
        ? (sides) => read(sides, course.placeAfter(this.#played))
        : vocoder(read, (played) => course.sourceAfter(played));
    this.#tapes.push({ fill, output });
  }

  /** The piece's time at a moment of the audio clock. */
  timeAt(moment) {
    return this.course.timeAt(this.course.placeAfter(Math.max(moment - this.start, 0) * RATE));
  }

  /** Sound the metronome at a moment of the audio clock. */
  click(moment, isFirst) {
    strike(isFirst ? "bar" : "beat", this.#gains.metronome, this.#output, moment);
  }

  /** Schedule all that is due before a moment of the audio clock. */
  fillUntil(moment) {
    const { course } = this;
    for (; this.start + this.#played / RATE < moment; this.#played += BLOCK) {
      const [first, last] = [0, BLOCK].map((more) => course.placeAfter(this.#played + more));
      course.cue(first);
      if (this.start + (this.#played + BLOCK) / RATE < audio().currentTime) continue; // too late
      for (const tape of this.#tapes) this.#playTape(tape);
      for (const pass of course.passes(first, last)) this.#playEvents(pass, first, last);
    }
  }

  #playTape({ fill, output }) {
    const buffer = audio().createBuffer(2, BLOCK, RATE);
    const sides = [buffer.getChannelData(0), buffer.getChannelData(1)];
    fill(sides);
    for (const side of this.#played ? [] : sides) {
      for (let i = 0; i < FADE; i++) side[i] *= i / FADE;
    }
    const source = new AudioBufferSourceNode(audio(), { buffer });
    source.connect(output);
    const due = this.start + this.#played / RATE;
    const late = Math.max(audio().currentTime - due, 0);
    source.start(due + late, late);
  }

  /** Play the notes, hits and beats of one pass that begin between two places. */
  #playEvents(pass, first, last) {
    const { course } = this;
    const from = timeOf(Math.max(first - pass.shift, pass.from)) - NEAR_S;
    const to = timeOf(Math.min(last - pass.shift, pass.to)) - NEAR_S;
    if (to <= from) return;
    const momentOf = (time) =>
      this.start + course.playedAt((time - timeOf(0)) * RATE + pass.shift) / RATE;
    const isEntry = !this.#played || first - pass.shift <= pass.from; // held notes begin here too
    const gainOf = (item) => this.#gains.notes.get(partOf(item));
    const isDue = ({ onset, offset }) => onset >= from || (isEntry && offset > from + HELD_S);
    for (const note of between(from, to).filter(isDue).filter(gainOf).slice(0, MOST_NOTES)) {
      const [onset, offset] = [Math.max(note.onset, from), Math.min(note.offset, timeOf(pass.to))];
      const span = { start: momentOf(onset), from: onset, to: offset, speed: course.speed };
      sound(note, gainOf(note), this.#notes, span);
    }
    for (const hit of hitsBetween(from, to)) {
      strike(hit.drum, gainOf(hit) * amplitude(hit), this.#notes, momentOf(hit.onset));
    }
    for (const { onset, position } of mix.on.metronome ? startingIn(record.beats, from, to) : []) {
      this.click(momentOf(onset), position === 1);
    }
  }

  /** Fade out from a moment of the audio clock, as the next take fades in. */
  stop(moment) {
    this.#output.gain.setValueAtTime(1, moment).linearRampToValueAtTime(0, moment + FADE / RATE);
    setTimeout(() => this.#output.disconnect(), 1000 * (moment - audio().currentTime + 0.5));
  }
}

/**
 * The beats that lead up to a time, as { before, position } with `before` in seconds: a whole bar
 * at the tempo there, and then any beats of the time's own bar that precede it.
 */
export function countIn(time) {
  const next = startingIn(record.beats, time - NEAR_S, Infinity)[0];
  const bar = next && barAt(next.onset);
  if (!bar) return [];
  const period = (bar.offset - bar.onset) / bar.beats.length;
  const size = Math.max(bar.beats.length, next.position);
  const isNear = next.onset - time < 1.5 * period; // or else the beats have not yet begun
  const [landing, position] = isNear ? [next.onset, next.position] : [time, 1];
  const length = size + position - 1;
  const beats = Array.from({ length }, (_, i) => ({
    before: time - landing + (length - i) * period,
    position: (i % size) + 1,
  }));
  return beats.filter(({ before }) => before > 0);
}
