"""The notes of one passage, were a bass playing in it."""

import numpy as np

from gpseg.dsp.arrays import logistic
from gpseg.mono.bass.ends import find_ends, sounding_cues
from gpseg.mono.bass.frequency import fundamentals_hz
from gpseg.mono.bass.line import REST, Line
from gpseg.mono.bass.onsets import Onsets
from gpseg.mono.bass.passage import HOP_S, PITCHES, Passage
from gpseg.mono.bass.pitches import judge_pitches
from gpseg.mono.bass.weights import Weights
from gpseg.music.notes import Note


def passage_notes(passage: Passage, line: Line, onsets: Onsets, weights: Weights) -> list[Note]:
    """The notes that begin at the onsets, timed from the passage's first sample."""
    starts = onsets.frames
    if not len(starts):
        return []
    chances = judge_pitches(passage, line, starts, weights)
    states = chances[:REST].argmax(axis=0)
    hz = fundamentals_hz(passage, starts, PITCHES[states])
    stops = find_ends(sounding_cues(passage, line, starts, states, hz), starts, weights)
    offsets_s = np.minimum(stops * HOP_S, np.r_[onsets.times_s[1:], np.inf])
    confidences = logistic(onsets.log_odds) * chances[:REST].max(axis=0)
    columns = onsets.times_s, offsets_s, hz, PITCHES[states], confidences
    is_note = confidences > _LEAST_CONFIDENCE
    return [
        Note(*row) for row in zip(*(column[is_note].tolist() for column in columns), strict=True)
    ]


_LEAST_CONFIDENCE = 0.2
