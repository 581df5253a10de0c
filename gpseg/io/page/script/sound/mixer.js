// Sends the original, the resynthesis and the page's own synthesiser to the two ears.

import { piece } from "../model/piece.js";
import { tape } from "./tape.js";

// What each choice puts in the left ear and the right.
const EARS = {
  original: ["original", "original"],
  notes: ["notes", "notes"],
  both: ["original", "notes"],
  resynthesis: ["resynthesis", "resynthesis"],
  comparison: ["original", "resynthesis"],
};

let ears = EARS.notes;
let graph = null;

function build() {
  if (navigator.audioSession) navigator.audioSession.type = "playback"; // even with the ringer off
  const context = new AudioContext();
  const [original, resynthesis, notes] = [0, 1, 2].map(() => context.createGain());
  const merger = context.createChannelMerger(2);
  merger.connect(context.destination);
  if (piece.hasSound) {
    const splitter = context.createChannelSplitter(2);
    context.createMediaElementSource(tape).connect(splitter);
    splitter.connect(original, 0);
    splitter.connect(resynthesis, 1);
  }
  graph = { context, merger, sources: { original, resynthesis, notes } };
  route();
}

function route() {
  for (const source of Object.values(graph.sources)) source.disconnect();
  for (const [ear, name] of ears.entries()) graph.sources[name].connect(graph.merger, 0, ear);
}

/** The audio graph. It is built on first use, since a browser allows one only after a gesture. */
export function mixer() {
  if (!graph) build();
  if (graph.context.state !== "running") graph.context.resume();
  return graph;
}

export function hear(choice) {
  ears = EARS[choice];
  if (graph) route();
}
