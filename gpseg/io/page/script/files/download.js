// Hands the shown notes to the browser as a file.

import { record } from "../model/record.js";
import { announce } from "../tools.js";
import { csvOf } from "./csv.js";
import { midiOf } from "./midi.js";

const KEEP_MS = 60_000; // the browser may first ask where to save

function download(ending, type, content) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content], { type }));
  link.download = `${document.title}.edited.${ending}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEEP_MS);
  announce(`Downloading ${link.download}`);
}

export const recordFileName = `${document.title}.edited.json`;

export const downloadRecord = () => downloadCsv();

export const downloadCsv = () => download("csv", "text/csv", csvOf(record.notes));

export const downloadMidi = () =>
  download("mid", "audio/midi", midiOf(record.notes, document.title));
