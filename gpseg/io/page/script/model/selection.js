// The items that are being worked on, and the parts that are hidden from the work.

import { emit, on } from "../tools.js";
import { partOf } from "./piece.js";
import { listOf } from "./record.js";

const KINDS = ["notes", "hits", "chords", "beats"]; // that can be selected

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
  for (const kind of ids.length ? KINDS : []) {
    for (const item of listOf(kind)) if (byId.has(item.id)) byId.set(item.id, item);
  }
  select([...byId.values()].filter((item) => item && isVisible(item)));
}

on(["record", "parts"], () => selectIds(selection.items.map((item) => item.id)));
