// A chord's shape on a guitar, as a songbook draws it: the strings upright, the lowest on the left.

import { chordTones } from "../model/chords.js";
import { piece } from "../model/piece.js";

const OPEN = [4, 9, 2, 7, 11, 4]; // the strings' pitch classes
const [FRETS, FINGERS] = [4, 4];
const [LEFT, TOP, STRING, FRET] = [20, 16, 12, 16]; // the grid's corner, and its spacings

const xOf = (string) => LEFT + string * STRING;

/** A chord's frets. A slash chord has its bass on a low string, if four fingers can reach that. */
function shapeOf(label) {
  const { quality, root, bass } = chordTones(label);
  const plain = piece.shapes[quality][root];
  const tonesOf = (frets) =>
    frets.flatMap((fret, i) => (fret === null ? [] : (OPEN[i] + fret) % 12));
  const withBassOn = (string) =>
    plain.map((fret, i) => (i > string ? fret : i < string ? null : (bass - OPEN[i] + 12) % 12));
  function isPlayable(frets) {
    const held = frets.filter(Boolean);
    const isWhole = tonesOf(plain).every((tone) => tonesOf(frets).includes(tone));
    return isWhole && held.length <= FINGERS && Math.max(...held) - Math.min(...held) < FRETS;
  }
  return (bass !== root && [0, 1, 2].map(withBassOn).find(isPlayable)) || plain;
}

/** Draw a chord in an <svg>. */
export function drawDiagram(svg, label) {
  const frets = shapeOf(label);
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
  const isBarred = held.length > FINGERS;
  svg.setAttribute("aria-label", `Frets ${frets.map((fret) => fret ?? "x").join(" ")}`);
  svg.innerHTML = [
    `<path class="grid" d="${strings.join("")}${wires.join("")}"/>`,
    top > 1 ? number : `<path class="nut" d="${wires[0]}"/>`,
    isBarred ? finger(lowest, frets.indexOf(lowest), frets.lastIndexOf(lowest)) : "",
    ...marks,
  ].join("");
}
