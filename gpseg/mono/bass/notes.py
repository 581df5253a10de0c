"""The notes of one passage, were a bass playing in it."""

import numpy as np

from gpseg.dsp.arrays import logistic
from gpseg.mono.bass.ends import find_ends, sounding_cues
from gpseg.mono.bass.frequency import fundamentals_hz
from gpseg.mono.bass.line import REST, Line
from gpseg.mono.bass.onsets import find_onsets
from gpseg.mono.bass.passage import HOP_S, PITCHES, Passage
from gpseg.mono.bass.pitches import judge_pitches
from gpseg.mono.bass.weights import Weights
from gpseg.music.notes import Note

_LEAST_CONFIDENCE = 0.25  # set by trial


def passage_notes(passage: Passage, line: Line, weights: Weights) -> list[Note]:
    """The line's notes, timed from the passage's first sample."""
    if not line or not len((onsets := find_onsets(passage, line, weights)).frames):
        return []
    starts = onsets.frames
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
