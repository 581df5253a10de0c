// The user's changes to what was found, and the one history in which all of them are undone.
// Items are replaced, never altered. record.js lists them as they stand.

import { found } from "./piece.js";

const MOST_STEPS = 200; // that can be undone

// A change is an item that replaces the one of its id, or is new, or has `isDeleted`.
// A step of history is a list of [id, change before, change after], with null for no change.
let changes = new Map();
let [done, undone] = [[], []];
let lastId = found.length - 1;
let listener = () => {};

export const newId = () => ++lastId;

/** Have a function called after every change, with the set of the kinds that changed. */
export function onChange(refresh) {
  listener = refresh;
}

/** The items of a kind, in order of time. */
export function itemsOf(kind) {
  const left = found.filter((item) => item.kind === kind && !changes.has(item.id));
  const changed = [...changes.values()].filter((item) => item.kind === kind && !item.isDeleted);
  return [...left, ...changed].sort((a, b) => a.onset - b.onset || a.id - b.id);
}

/** The kinds of which any item has been changed. */
export const changedKinds = () => new Set([...changes.values()].map((item) => item.kind));

function apply(pairs) {
  const kinds = new Set(pairs.map(([id, change]) => (change ?? changes.get(id))?.kind));
  for (const [id, change] of pairs) {
    if (change) changes.set(id, change);
    else changes.delete(id);
  }
  listener(kinds);
}

/** Apply [id, change] pairs, and add them to the history as one step or as part of the last. */
function commit(pairs, joinsLast) {
  if (!pairs.length) return;
  const earlier = (joinsLast && done.pop()) || [];
  const step = new Map(earlier.map((entry) => [entry[0], entry]));
  for (const [id, change] of pairs) {
    step.set(id, [id, step.has(id) ? step.get(id)[1] : (changes.get(id) ?? null), change]);
  }
  done = [...done, [...step.values()]].slice(-MOST_STEPS);
  undone = [];
  apply(pairs);
}

let lastRun = null;

/**
 * Put some items in and take some out, as one step. Edits that follow each other with the same
 * `run`, such as the repeats of a held key, are undone together.
 */
export function edit({ put = [], remove = [], run = null }) {
  const removal = ({ id, kind }) => [id, id < found.length ? { id, kind, isDeleted: true } : null];
  const pairs = [...remove.map(removal), ...put.map((item) => [item.id, item])];
  if (!pairs.length) return;
  const joinsLast = run !== null && run === lastRun && !undone.length;
  lastRun = run;
  commit(pairs, joinsLast);
}

/** Take back every change, as one step. */
export function revert() {
  lastRun = null;
  commit([...changes.keys()].map((id) => [id, null]));
}

/** Move the last step of one list to the other, and give the ids of its items. */
function replay(from, to, side) {
  const step = from.pop();
  if (!step) return null;
  to.push(step);
  lastRun = null;
  apply(step.map((entry) => [entry[0], entry[side]]));
  return step.map(([id]) => id);
}

export const undo = () => replay(done, undone, 1);
export const redo = () => replay(undone, done, 2);

export const counts = () => ({ changes: changes.size, done: done.length, undone: undone.length });

/** The last of some steps, that have at most so many items between them. */
function latest(steps, mostItems) {
  let [first, total] = [steps.length, 0];
  while (first && total + steps[first - 1].length <= mostItems) total += steps[--first].length;
  return steps.slice(first);
}

/** Only what differs from the item as it was found, so that an hour's edits fit in storage. */
const slim = (item) =>
  Object.fromEntries(Object.entries(item).filter(([k, value]) => found[item.id]?.[k] !== value));

/** All that the user has done, as plain data for `restore`, with the history of so many items. */
export const snapshot = (mostItems) => ({
  changes: [...changes].map(([id, item]) => [id, slim(item)]),
  done: latest(done, mostItems),
  undone: latest(undone, mostItems),
  lastId,
});

export function restore(saved) {
  const before = changedKinds();
  changes = new Map(saved.changes.map(([id, fields]) => [id, { ...found[id], ...fields }]));
  [done, undone, lastId, lastRun] = [[...saved.done], [...saved.undone], saved.lastId, null];
  listener(new Set([...before, ...changedKinds()]));
}
