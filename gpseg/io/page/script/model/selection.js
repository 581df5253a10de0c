// The notes that are being worked on.

import { emit, on } from "../tools.js";
import { shownNote } from "./notes.js";

/** `drafts` are the notes as a drag has them, which become an edit only when the drag ends. */
export const selection = { notes: [], drafts: null };

/** The selection as it should be shown. */
export const chosen = () => selection.drafts ?? selection.notes;

/** The note that was selected last, which is the one that has the handles. */
export const current = () => chosen().at(-1);

export function select(notes) {
  selection.notes = notes;
  emit("selection");
}

export function setDrafts(notes) {
  selection.drafts = notes;
  emit("selection");
}

/** Select those notes of some ids that are shown. */
export const selectIds = (ids) => select(ids.map(shownNote).filter(Boolean));

on(["notes"], () => selectIds(selection.notes.map((note) => note.id)));
