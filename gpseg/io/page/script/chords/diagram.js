// A chord's shape on a guitar, as a songbook draws it: the strings upright, the lowest on the left.

import { chordTones } from "../model/chords.js";
import { piece } from "../model/piece.js";

const FRETS = 4;
const [LEFT, TOP, STRING, FRET] = [20, 16, 12, 16]; // the grid's corner, and its spacings

const xOf = (string) => LEFT + string * STRING;

/** Draw a chord in an <svg>. A slash chord has the shape of its plain chord. */
export function drawDiagram(svg, label) {
  const { quality, root } = chordTones(label);
  const frets = piece.shapes[quality][root];
  const held = frets.filter(Boolean);
  const lowest = Math.min(...held);
  const top = Math.max(...held) > FRETS ? lowest : 1;
  const yOf = (fret) => TOP + (fret - top + 0.5) * FRET;
  const finger = (fret, from, to) =>
    `<path class="finger" d="M${xOf(from)} ${yOf(fret)}H${xOf(to)}"/>`;
  const marks = frets.map((fret, string) => {
    if (fret === null) return `<path d="M${xOf(string) - 3} 4l6 6m0-6l-6 6"/>`;
    return fret ? finger(fret, string, string) : `<circle cx="${xOf(string)}" cy="7" r="3.2"/>`;
  });
  const strings = frets.map((_, string) => `M${xOf(string)} ${TOP}v${FRETS * FRET}`);
  const wires = [...Array(FRETS + 1).keys()].map((i) => `M${LEFT} ${TOP + i * FRET}H${xOf(5)}`);
  const number = `<text x="${LEFT - 7}" y="${yOf(top) + 4}">${top}</text>`;
  const isBarred = held.length > 4; // more strings than there are fingers
  svg.setAttribute("aria-label", `Frets ${frets.map((fret) => fret ?? "x").join(" ")}`);
  svg.innerHTML = [
    `<path class="grid" d="${strings.join("")}${wires.join("")}"/>`,
    top > 1 ? number : `<path class="nut" d="${wires[0]}"/>`,
    isBarred ? finger(lowest, frets.indexOf(lowest), frets.lastIndexOf(lowest)) : "",
    ...marks,
  ].join("");
}
