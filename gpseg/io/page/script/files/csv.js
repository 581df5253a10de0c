// Notes as gpseg's CSV: the same bytes as io/notes/text_writers.py would write.

import { piece } from "../model/piece.js";
import { spell } from "../model/spelling.js";

/** A part's name as a cell that a spreadsheet will not run. */
function cellOf(name) {
  const text = name
    .trim()
    .replace(/\s+/g, " ")
    .replace(/^(?=[=+@-].)/, "'");
  return /[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvOf(notes) {
  const hasParts = notes.some((note) => note.part);
  const hasTransients = notes.some((note) => note.transient !== null);
  const row = ({ onset, offset, pitch, hz, velocity, confidence, transient, part }) => {
    const cells = [onset.toFixed(4), offset.toFixed(4), pitch, spell(pitch)];
    cells.push(hz.toFixed(2), velocity, confidence.toFixed(3));
    if (transient !== null) cells.push(onset.toFixed(4), (onset + transient).toFixed(4));
    else if (hasTransients) cells.push("", "");
    return hasParts ? [...cells, cellOf(part)] : cells;
  };
  const header = [...piece.csv.columns, ...(hasTransients ? piece.csv.transientColumns : [])];
  if (hasParts) header.push("part");
  return [header, ...notes.map(row)].map((cells) => `${cells.join(",")}\n`).join("");
}
