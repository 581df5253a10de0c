// The drums and the metronome: each is a falling tone and a burst of noise.

import { audio, awake, LEVEL } from "./speakers.js";
import { RATE } from "./tape.js";

// The tone's frequency in Hz, how many times higher it starts, and its level; the noise's level;
// and the time constant of both, in seconds.
const SOUNDS = {
  kick: [55, 3.5, 1, 0.02, 0.08],
  snare: [190, 1.3, 0.4, 0.35, 0.055],
  hihat: [0, 1, 0, 0.2, 0.025],
  tom: [120, 1.6, 0.8, 0.03, 0.12],
  cymbal: [0, 1, 0, 0.16, 0.35],
  bar: [1760, 1, 1, 0, 0.014],
  beat: [1175, 1, 0.75, 0, 0.012],
};
const FALL_S = 0.02; // the time constant of the tone's fall
const PEAK = 4 * LEVEL;

const buffers = {};

function render([hz, rise, tone, noise, decay]) {
  const buffer = audio().createBuffer(1, Math.round(7 * decay * RATE), RATE);
  const samples = buffer.getChannelData(0);
  for (let i = 0, phase = 0, before = 0; i < samples.length; i++) {
    const white = 2 * Math.random() - 1; // its differences are a brighter noise
    samples[i] = (tone * Math.sin(phase) + noise * (white - before)) * Math.exp(-i / RATE / decay);
    phase += (2 * Math.PI * hz * (1 + (rise - 1) * Math.exp(-i / RATE / FALL_S))) / RATE;
    before = white;
  }
  return buffer;
}

/** Play one of the sounds at a moment of the audio clock. */
export function strike(name, gain, output, moment) {
  if (!gain) return;
  buffers[name] ??= render(SOUNDS[name]);
  const source = new AudioBufferSourceNode(audio(), { buffer: buffers[name] });
  source.connect(new GainNode(audio(), { gain: PEAK * gain })).connect(output);
  source.start(Math.max(moment, 0));
}

/** Sound a drum once, whatever the mix. */
export const auditionHit = ({ drum }) => strike(drum, 0.7, awake().destination, 0);
