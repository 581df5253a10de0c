// What gpseg found, as contents.py wrote it into the page. None of it changes.
// Times are in seconds of the whole recording, and pitches are MIDI numbers under its own tuning.

import { $ } from "../tools.js";

export const piece = JSON.parse($("data").textContent);

/** The transcription's notes and then its doubtful candidates. A note's id is its index. */
export const originals = [...piece.notes, ...piece.doubtful].map(
  ([onset, offset, pitch, hz, velocity, confidence, transient, contour], id) => ({
    id,
    onset,
    offset,
    pitch,
    hz,
    velocity,
    confidence,
    transient,
    contour,
    isDoubtful: id >= piece.notes.length,
    isEdited: false,
  }),
);

export const hzOf = (pitch) => piece.tuning * 2 ** ((pitch - 69) / 12);

export const pitchOf = (hz) => 69 + 12 * Math.log2(hz / piece.tuning);
