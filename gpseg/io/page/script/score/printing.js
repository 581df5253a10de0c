// The score was engraved before any edit. This says so, and how to print the corrected one.

import { downloadRecord, recordFileName } from "../files/download.js";
import { parts } from "../model/piece.js";
import { record } from "../model/record.js";
import { $, watch } from "../tools.js";

/** A file's name as one argument of a shell. */
function quoted(name) {
  const path = name.startsWith("-") ? `./${name}` : name;
  if (/^[\p{L}\p{N}_./-]+$/u.test(path)) return path;
  return /["$`\\!]/.test(path) ? `'${path.replaceAll("'", "'\\''")}'` : `"${path}"`;
}

export function wirePrinting() {
  const hasLead = parts.some(({ name }) => name === "lead");
  const command = (options) => `gpseg export ${quoted(recordFileName)} ${options}-f pdf`;
  $("print-lead").hidden = !hasLead;
  $("print-lead-command").textContent = command("--only lead ");
  $("print-all-command").textContent = command("");
  $("stale-command").textContent = command(hasLead ? "--only lead " : "");
  $("open-print").onclick = () => $("printing").showModal();
  $("print-download").onclick = $("stale-download").onclick = () => downloadRecord();
  watch(["record"], () => {
    $("stale").hidden = !record.isEdited;
  });
}
