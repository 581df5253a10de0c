// What is being worked on: the layer, the items that are selected in it, and the parts in sight.

import { emit, on } from "../tools.js";
import { partOf, parts } from "./piece.js";
import { listOf } from "./record.js";

const hasDrums = parts.some((part) => part.isDrums);

/** The kinds of item that can be selected, one kind at a time. */
export const LAYERS = ["notes", "chords", ...(hasDrums ? ["hits"] : []), "beats"];

/** Nothing is selected, and nothing can be dragged, until the user `isCorrecting`. */
export const work = { isCorrecting: false, layer: "notes" };

export function setWork(changes) {
  if (Object.entries(changes).every(([name, value]) => work[name] === value)) return;
  Object.assign(work, changes);
  select([]);
  emit("work");
}

/** `drafts` are the items as a drag has them, which become an edit only when the drag ends. */
export const selection = { items: [], drafts: null };

/** The parts that are not drawn and cannot be selected. They are still heard and downloaded. */
export const hiddenParts = new Set();

export const isVisible = (item) => !("part" in item && hiddenParts.has(partOf(item)));

/** The selection as it should be shown. */
export const chosen = () => selection.drafts ?? selection.items;

/** The item that was selected last, which is the one that has the handles. */
export const current = () => chosen().at(-1);

export function select(items) {
  if (items.length) setWork({ isCorrecting: true, layer: items[0].kind });
  selection.items = items;
  emit("selection");
}

export function setDrafts(items) {
  selection.drafts = items;
  emit("selection");
}

/** Select those items of some ids that are visible, as they now stand. */
export function selectIds(ids) {
  const byId = new Map(ids.map((id) => [id, null]));
  for (const kind of ids.length ? LAYERS : []) {
    for (const item of listOf(kind)) if (byId.has(item.id)) byId.set(item.id, item);
  }
  select([...byId.values()].filter((item) => item && isVisible(item)));
}

on(["record", "parts"], () => selectIds(selection.items.map((item) => item.id)));
