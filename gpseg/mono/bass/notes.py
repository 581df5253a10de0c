"""The notes of one passage, were a bass playing in it."""

import numpy as np

from gpseg.dsp.arrays import logistic
from gpseg.dsp.odds import Weights
from gpseg.mono.bass.ends import find_ends, sounding_cues
from gpseg.mono.bass.frequency import fundamentals_hz
from gpseg.mono.bass.line import REST, Line
from gpseg.mono.bass.onsets import find_onsets
from gpseg.mono.bass.passage import HOP_S, PITCHES, Passage
from gpseg.mono.bass.pitches import judge_pitches
from gpseg.music.notes import Note

_LEAST_CONFIDENCE = 0.35  # set by trial


def passage_notes(passage: Passage, line: Line, weights: Weights) -> list[Note]:
    """The line's notes, timed from the passage's first sample."""
    if not line or not len((onsets := find_onsets(passage, line, weights)).frames):
        return []
    chances = judge_pitches(passage, line, onsets.frames, weights)[:REST]
    states, confidences = chances.argmax(axis=0), logistic(onsets.log_odds) * chances.max(axis=0)
    # A doubtful note is left out. It still ends the last one, unless it has the same pitch.
    cuts = (confidences > _LEAST_CONFIDENCE) | (np.diff(states, prepend=REST) != 0)
    starts, onsets_s, states = onsets.frames[cuts], onsets.times_s[cuts], states[cuts]
    hz = fundamentals_hz(passage, starts, PITCHES[states])
    stops = find_ends(sounding_cues(passage, line, starts, states, hz), starts, weights)
    offsets_s = np.minimum(stops * HOP_S, np.r_[onsets_s[1:], np.inf])
    columns = onsets_s, offsets_s, hz, PITCHES[states], confidences[cuts]
    notes = map(Note, *(column.tolist() for column in columns))
    return [note for note in notes if note.confidence > _LEAST_CONFIDENCE]
