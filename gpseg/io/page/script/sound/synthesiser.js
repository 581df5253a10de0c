// A plain tone for each note, at its measured pitch and along its contour.

import { originals, piece } from "../model/piece.js";
import { awake, LEVEL } from "./speakers.js";

// Enough partials for a bass note to be heard on a phone, which cannot play its fundamental.
const PARTIALS = Array.from({ length: 13 }, (_, h) => h && h ** -1.4);
const [ATTACK_S, DECAY_S, RELEASE_S] = [0.004, 0.5, 0.015]; // time constants
const SUSTAIN = 0.45; // of the peak
const TONE_RMS = 0.45; // of a note of usual length whose peak is 1
const LOUDEST_PEAK = 0.4;
const AUDITION_S = 0.4;

/** General MIDI's 12 dB for each doubling of velocity. */
export const amplitude = (note) => (note.velocity / 127) ** 2;

/** The gain that makes the notes about as loud as the recording. */
function matchingGain() {
  const found = originals.filter((note) => !note.isDoubtful);
  const energy = found.reduce((sum, n) => sum + amplitude(n) ** 2 * (n.offset - n.onset), 0);
  const rms = TONE_RMS * Math.sqrt(energy / (piece.end - piece.start));
  return Math.min(LEVEL / rms, LOUDEST_PEAK);
}

const GAIN = matchingGain();
let wave = null;
let stopAudition = () => {};

/**
 * Play the stretch of a note between two of the piece's times, from the moment `start` of the
 * audio clock and at a `speed`. Gives a function that cuts it short.
 */
export function sound(note, gain, output, { start, from, to, speed = 1 }) {
  const { context } = output;
  wave ??= new PeriodicWave(context, { imag: PARTIALS });
  const frequency = Math.min(note.hz, context.sampleRate / 2);
  const tone = new OscillatorNode(context, { periodicWave: wave, frequency });
  const envelope = new GainNode(context, { gain: 0 });
  let end = start + (to - from) / speed;

  const contour = note.contour.slice(Math.round((from - note.onset) / piece.contourHop));
  if (contour.length > 1) {
    const length = ((contour.length - 1) * piece.contourHop) / speed;
    tone.detune.setValueCurveAtTime(contour, start, length);
  }
  const peak = GAIN * gain * amplitude(note);
  envelope.gain.setTargetAtTime(peak, start, ATTACK_S);
  envelope.gain.setTargetAtTime(peak * SUSTAIN, start + 4 * ATTACK_S, DECAY_S);
  tone.connect(envelope).connect(output);
  tone.start(start);
  tone.onended = () => envelope.disconnect();

  function release() {
    envelope.gain.cancelScheduledValues(end);
    envelope.gain.setTargetAtTime(0, end, RELEASE_S);
    tone.stop(end + 8 * RELEASE_S);
  }
  release();
  return () => {
    if (context.currentTime >= end) return;
    end = context.currentTime;
    release();
  };
}

/** Sound a note briefly in both ears, loud enough to hear however soft it is. */
export function audition({ hz, velocity = 0 }) {
  const note = { hz, velocity: Math.max(velocity, 100), onset: 0, contour: [] };
  stopAudition();
  const { destination, currentTime } = awake();
  stopAudition = sound(note, 1, destination, { start: currentTime, from: 0, to: AUDITION_S });
}
