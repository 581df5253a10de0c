// Notes as gpseg's CSV: the same bytes as io/notes/text_writers.py would write.

import { piece } from "../model/piece.js";
import { spell } from "../model/spelling.js";

export function csvOf(notes) {
  const hasTransients = notes.some((note) => note.transient !== null);
  const row = ({ onset, offset, pitch, hz, velocity, confidence, transient }) => {
    const cells = [onset.toFixed(4), offset.toFixed(4), pitch, spell(pitch)];
    cells.push(hz.toFixed(2), velocity, confidence.toFixed(3));
    if (transient !== null) cells.push(onset.toFixed(4), (onset + transient).toFixed(4));
    else if (hasTransients) cells.push("", "");
    return cells;
  };
  const header = [...piece.csv.columns, ...(hasTransients ? piece.csv.transientColumns : [])];
  return [header, ...notes.map(row)].map((cells) => `${cells.join(",")}\n`).join("");
}
