// The one note that is being worked on.

import { emit, watch } from "../tools.js";
import { shownNote } from "./notes.js";

/** `draft` is the note as a drag has it, which becomes an edit only when the drag ends. */
export const selection = { note: null, draft: null };

export function select(note) {
  selection.note = note;
  emit("selection");
}

export function setDraft(note) {
  selection.draft = note;
  emit("selection");
}

watch(["notes"], () => select(selection.note && shownNote(selection.note.id)));
