// The way through the piece from one place, at one speed, and round a loop if there is one.
// Places are samples of the tape. They are "unrolled": they go on counting through each repeat.

import { piece } from "../model/piece.js";
import { between, hitsBetween } from "../model/record.js";
import { firstWhere } from "../tools.js";
import { SIZE } from "./fourier.js";
import { addTape, cue, FADE, RATE } from "./tape.js";

const CUED = 6 * RATE; // samples that are decoded ahead
const ATTACKS_APART_S = 0.05; // closer attacks count as one
const NEAR_S = 0.5; // how far to look for an attack

export const sampleOf = (time) => Math.round((time - piece.start) * RATE);
export const timeOf = (sample) => piece.start + sample / RATE;

/** The times of the attacks near a time: those of the drums, or if they are silent, of the notes. */
function attacksNear(time) {
  const hits = hitsBetween(time - NEAR_S, time + NEAR_S);
  const onsets = (hits.length ? hits : between(time - NEAR_S, time + NEAR_S)).map((e) => e.onset);
  return onsets.filter((onset, i) => !(onset - onsets[i - 1] < ATTACKS_APART_S));
}

export class Course {
  /** `loop` is { from, to } in seconds, or null. */
  constructor(time, speed, loop) {
    this.speed = speed;
    this.from = loop ? sampleOf(loop.from) : 0;
    this.to = loop ? Math.max(sampleOf(loop.to), this.from + FADE) : Infinity;
    this.first = sampleOf(time);
  }

  /** The place that is reached after so many samples of playing. */
  placeAfter(played) {
    return this.first + played * this.speed;
  }

  /** How many samples of playing it takes to reach a place. */
  playedAt(place) {
    return (place - this.first) / this.speed;
  }

  /**
   * The times through the loop that lie between two places. A pass plays the tape between `from`
   * and `to`, and `shift` takes its samples to their places.
   */
  passes(first, last) {
    const { from, to } = this;
    const passes = first < to ? [{ shift: 0, from: -Infinity, to }] : [];
    const repeats = Math.max(Math.floor((first - from) / (to - from)), 1);
    for (let shift = repeats * (to - from); from + shift <= last; shift += to - from) {
      passes.push({ shift, from, to });
    }
    return passes;
  }

  timeAt(place) {
    return timeOf(place - this.passes(place, place)[0].shift);
  }

  /** Decode the tape that is soon to be played from a place. */
  cue(place) {
    const soon = this.passes(place, place + CUED).map(({ shift, from, to }) =>
      cue(Math.max(place - shift, from) - 2 * SIZE, Math.min(place + CUED - shift, to) + SIZE),
    );
    return Promise.all(soon);
  }

  /** Add the tape from a place on to a left and a right side. Each pass fades into the next. */
  read(sides, place, gains) {
    for (const { shift, from, to } of this.passes(place, place + sides[0].length + FADE)) {
      addTape(sides, place - shift, gains, from, to);
    }
  }

  /**
   * As `placeAfter`, for the vocoder. Each attack falls when it is due, but passes at its own speed so
   * that it stays sharp, and the sound between two attacks makes up for that.
   */
  sourceAfter(played) {
    const place = this.placeAfter(played);
    const time = this.timeAt(place);
    const attacks = attacksNear(time);
    const next = firstWhere(attacks, (attack) => attack > time);
    const since = Math.min(time - (attacks[next - 1] ?? -Infinity), NEAR_S) * RATE;
    const until = Math.min((attacks[next] ?? Infinity) - time, NEAR_S) * RATE;
    const kept = Math.min(SIZE / 2, (since + until) / 4) * this.speed; // on each side of an attack
    const across = (until - since) / (since + until - 2 * kept); // from 1 down to -1, between them
    const ahead = since < kept ? since : until < kept ? -until : kept * across;
    return place + ahead * (1 / this.speed - 1);
  }
}
