"""Recognise speech, whose pitch is always on the move and so makes no notes worth writing."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from gpseg.dsp.arrays import Floats, Mask
from gpseg.dsp.pitch import hz_to_midi
from gpseg.dsp.running import running_max, running_mean
from gpseg.mono.notes.vibrato import slopes
from gpseg.music.notes import CONTOUR_HOP_S, Note

_REACH_FRAMES = 200  # each way, over which a frame's surroundings are judged
_LEAST_FRAMES = 80  # with fewer pitched frames in that time, it may be one slide or ornament
_HOLD_FRAMES, _HOLD_SEMITONES = 9, 0.4  # a pitch is held if it stays this long within this span
_STILL = 0.03  # semitones a frame: the notes of a quick run are too short to hold, but are still
_MOST_STILL = 0.3  # the share of speech's pitched frames that are still
_MOST_HELD = {"played": 0.25, "sung": 0.18}  # and that are held: quick words are sung like speech
_LONGEST_SYLLABLE_S, _LEAST_SYLLABLES = 0.35, 5
_IN_TUNE = 0.6  # the mean resultant length of the notes' offsets from the semitones


def spoken(line: Floats, pitched: Mask, articulation: str) -> Mask:
    """The frames that lie amid speech, given a pitch contour without its vibrato."""

    def near(frames: Mask) -> Floats:
        """The share of the frames within reach that are marked. None past the ends is."""
        return running_mean(np.pad(frames * 1.0, 1), _REACH_FRAMES, _REACH_FRAMES)[1:-1]

    ahead = _HOLD_FRAMES - 1
    highest, lowest = running_max(line, 0, ahead), -running_max(-line, 0, ahead)
    unbroken = running_max(1.0 - pitched, 0, ahead) == 0
    hold_begins = unbroken & (highest - lowest < _HOLD_SEMITONES)
    held = running_max(hold_begins * 1.0, ahead, 0) > 0
    still = pitched & (slopes(line) < _STILL)
    whole = near(pitched)
    enough = whole * (2 * _REACH_FRAMES + 1) > _LEAST_FRAMES
    restless = near(held) < _MOST_HELD[articulation] * whole
    return enough & restless & (near(still) < _MOST_STILL * whole)


def without_syllables(notes: Sequence[Note]) -> tuple[Note, ...]:
    """The notes, less those in stretches where all are short and keep to no scale, as in speech.

    They must be in order. A quick run on an instrument is spared by being in tune, but quick words
    that are sung out of tune are not.
    """
    rows = np.array([(n.onset_s, n.offset_s, n.frequency_hz) for n in notes]).reshape(-1, 3)
    onsets_s, lengths_s, pitches = rows[:, 0], rows[:, 1] - rows[:, 0], hz_to_midi(rows[:, 2])
    reach_s = _REACH_FRAMES * CONTOUR_HOP_S
    first, stop = np.searchsorted(onsets_s, [onsets_s - reach_s, onsets_s + reach_s])

    def near(values: Floats | Mask) -> Floats:
        """The size of the sum over the notes that begin within reach of each."""
        sums = np.append(0, np.cumsum(values))
        return abs(sums[stop] - sums[first])

    agreement = near(lengths_s * np.exp(2j * np.pi * pitches)) / near(lengths_s)
    are_short = near(lengths_s > _LONGEST_SYLLABLE_S) == 0
    is_spoken = are_short & (agreement < _IN_TUNE) & (stop - first >= _LEAST_SYLLABLES)
    return tuple(compress(notes, ~is_spoken))
