// Hands the piece to the browser as a file.

import { record } from "../model/record.js";
import { announce } from "../tools.js";
import { csvOf } from "./csv.js";
import { midiOf } from "./midi.js";
import { resultOf } from "./result.js";

const KEEP_MS = 60_000; // the browser may first ask where to save

// A browser would change these characters, and the page must know the name in order to show it.
const STEM = document.title.replace(/[\\/:*?"<>|]|^\./g, "_");

const fileName = (ending) => `${STEM}.edited.${ending}`;

export const recordFileName = fileName("json");

function download(ending, type, content) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content], { type }));
  link.download = fileName(ending);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEEP_MS);
  announce(`Downloading ${link.download}`);
}

export const downloadRecord = async () =>
  download("json", "application/json", `${JSON.stringify(await resultOf())}\n`);

export const downloadMidi = async () =>
  download("mid", "audio/midi", midiOf(await resultOf(), document.title));

export const downloadCsv = () => download("csv", "text/csv", csvOf(record.notes));
