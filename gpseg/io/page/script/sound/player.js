// Playing, seeking and looping. Any change while it plays hands over to a new `Take`.

import { piece } from "../model/piece.js";
import { record } from "../model/record.js";
import { clamp, emit, on } from "../tools.js";
import { Course } from "./course.js";
import { audio, awake, heard, soon } from "./speakers.js";
import { countIn, Take } from "./take.js";

const TICK_MS = 40;
// How far ahead a take is scheduled: little at first, as a slider's next step may replace it, and
// then enough to outlast a busy page.
const [FIRST_AHEAD_S, AHEAD_S] = [0.4, 2.5];
const SHORTEST_LOOP_S = 0.1;

/** `loop` is the marked passage, { from, to, isFree }, which is remembered while looping is off. */
export const player = { isPlaying: false, isLooping: false, loop: null, speed: 1, countsIn: false };

let position = piece.start; // while there is no take
let takes = []; // the last one, and any that are still to be heard before it
let count = []; // the beats of the count-in, as { moment, position }
let [timer, request, isStale, ahead] = [null, 0, false, 0];

/** The time of the piece that is being heard. */
export function now() {
  const take = takes.findLast(({ start }) => start <= heard()) ?? takes[0];
  return take ? Math.min(take.timeAt(heard()), piece.end) : position;
}

/** The beat of the count-in that is being heard, from 1, or 0 if there is none. */
export function countedBeat() {
  if (!takes.length || heard() >= takes[0].start) return 0;
  return count.findLast(({ moment }) => moment <= heard())?.position ?? 0;
}

/** The course from a time. One that is past the loop goes to the loop's start. */
function courseFrom(time) {
  const loop = player.isLooping ? player.loop : null;
  return new Course(loop && time >= loop.to ? loop.from : time, player.speed, loop);
}

function stop() {
  for (const take of takes) take.stop(audio().currentTime);
  [takes, count] = [[], []];
  request++;
}

/** Begin at `position`, once its sound is decoded, unless something else is asked for by then. */
async function begin(isCounted) {
  stop();
  const [asked, course] = [request, courseFrom(position)];
  isStale = false;
  await course.cue(course.first);
  if (asked !== request) return;
  const beats = isCounted ? countIn(course.timeAt(course.first)) : [];
  const start = soon((beats[0]?.before ?? 0) / course.speed);
  [takes, ahead] = [[new Take(course, start)], FIRST_AHEAD_S];
  count = beats.map((beat) => ({ ...beat, moment: start - beat.before / course.speed }));
  for (const { moment, position } of count) takes[0].click(moment, position === 1);
  tick();
}

/** Carry on without a gap, under the present speed, loop, mix and notes. */
function handOver() {
  const last = takes.at(-1);
  const moment = Math.max(soon(), last.start);
  const time = last.timeAt(moment);
  const { isLooping, loop } = player;
  if (isLooping && time >= loop.to) return seek(loop.from);
  last.stop(moment);
  takes = takes.filter((_, i) => !(takes[i + 1]?.start < heard()));
  takes.push(new Take(courseFrom(time), moment));
  [isStale, ahead] = [false, FIRST_AHEAD_S];
}

function tick() {
  if (isStale && takes.length) handOver();
  takes.at(-1)?.fillUntil(audio().currentTime + ahead);
  ahead = Math.min(2 * ahead, AHEAD_S);
  if (!player.isLooping && now() >= piece.end) pause();
}

/** Play. A loop with a count-in starts from its beginning. */
export function play() {
  if (player.isPlaying) return;
  awake().onstatechange = ({ target }) => target.state === "interrupted" && pause(); // by a call
  const { isLooping, loop, countsIn } = player;
  if (isLooping && (countsIn || position < loop.from || position >= loop.to)) position = loop.from;
  else if (position >= piece.end) position = piece.start;
  begin(countsIn);
  timer = setInterval(tick, TICK_MS);
  set({ isPlaying: true });
}

export function pause() {
  position = now();
  stop();
  clearInterval(timer);
  set({ isPlaying: false });
  emit("time");
}

export function seek(time) {
  position = clamp(time, piece.start, piece.end);
  if (player.isPlaying) begin(false);
  emit("time");
}

/** Change some of the `player`'s settings. */
export function set(changes) {
  Object.assign(player, changes);
  emit("transport");
}

/** The bar lines nearest to two times, at least a bar apart. A time outside the bars stays. */
function snapped(from, to) {
  const { bars } = record;
  if (!bars.length || to <= bars[0].onset || from >= bars.at(-1).offset) return [from, to];
  const nearest = (time, some, edge) =>
    some.reduce((a, b) => (Math.abs(b[edge] - time) < Math.abs(a[edge] - time) ? b : a));
  const first = nearest(from, bars, "onset");
  return [first.onset, nearest(to, bars.slice(bars.indexOf(first)), "offset").offset];
}

/** The loop between two times, in either order. Unless it `isFree`, it is of whole bars. */
export function loopBetween(one, other, isFree) {
  const times = [Math.min(one, other), Math.max(one, other)];
  const [start, end] = isFree ? times : snapped(...times);
  const from = Math.max(Math.min(start, piece.end - SHORTEST_LOOP_S), piece.start);
  return { from, to: Math.min(Math.max(end, from + SHORTEST_LOOP_S), piece.end), isFree };
}

export function setLoop(one, other, isFree = false) {
  set({ loop: loopBetween(one, other, isFree), isLooping: true });
}

export const setLooping = (isLooping) => set({ isLooping });

let settings = "";
on(["transport"], () => {
  const latest = JSON.stringify([player.speed, player.isLooping && player.loop]);
  isStale ||= latest !== settings;
  settings = latest;
});
on(["mix", "notes", "hits", "beats"], () => {
  isStale = true;
});
on(["beats"], () => {
  const { loop } = player;
  if (loop) set({ loop: loopBetween(loop.from, loop.to, loop.isFree) });
});
