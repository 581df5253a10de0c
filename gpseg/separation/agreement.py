"""How well the notes that a user lists agree with those that are heard."""

from collections.abc import Sequence

import numpy as np

from gpseg.dsp.arrays import Floats, Mask
from gpseg.dsp.pitch import hz_to_midi
from gpseg.music.notes import Note

_NEAR_SEMITONES = 0.8  # a table in whole semitones may be over a quarter tone from the sound
_MOMENTS = np.array([0.1, 0.3, 0.5, 0.7, 0.9])  # where a note is looked for, in shares of it


def is_among(notes: Sequence[Note], others: Sequence[Note]) -> Mask:
    """For each note, whether others of about its pitch sound through most of it."""
    onsets_s, offsets_s, pitches = _columns(notes)
    starts_s, ends_s, other_pitches = _columns(sorted(others, key=lambda note: note.onset_s))
    moments_s = onsets_s[:, None] + (offsets_s - onsets_s)[:, None] * _MOMENTS
    found = np.zeros(len(notes), bool)
    tenths = pitches.round(1)
    for pitch in np.unique(tenths):
        asked, near = tenths == pitch, np.abs(other_pitches - pitch) < _NEAR_SEMITONES
        # A moment is covered if any of the near notes that have begun by then has not yet ended.
        latest_s = np.maximum.accumulate(np.append(-np.inf, ends_s[near]))
        begun = np.searchsorted(starts_s[near], moments_s[asked], side="right")
        found[asked] = np.mean(latest_s[begun] > moments_s[asked], axis=1) > 0.5
    return found


def _columns(notes: Sequence[Note]) -> Floats:
    rows = [(note.onset_s, note.offset_s, hz_to_midi(note.frequency_hz)) for note in notes]
    return np.reshape(rows, (-1, 3)).T
