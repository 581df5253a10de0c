"""The tuning of a melody, which may drift, or change from one piece to the next."""

import numpy as np

from gpseg.dsp.arrays import Floats, Mask
from gpseg.dsp.pitch import hz_to_midi, midi_to_hz
from gpseg.dsp.tuning import mean_tuning
from gpseg.dsp.viterbi import cheapest_path

_LEAST_AGREEMENT = 0.3  # the mean resultant length of the notes' offsets from the semitones
_LONGEST_VOTE_S = 1.0  # a note weighs its length in the tuning, up to this
_SHIFTS = np.arange(-30, 31) / 20  # semitones from concert pitch
# Costs are in seconds of notes that are exactly in tune.
_DRIFT_COST = 4.0  # for each semitone of drift
_FRESH_COST, _PAUSE_S = 1.0, 0.5  # of tuning afresh after such a pause, within a quarter tone
_FAR_COST = 0.1  # for each second spent further than that from concert pitch
_STEADY_ENOUGH = 0.75  # the agreement that the notes must reach, for a moving tuning to be believed
_BETTER = 0.05  # and by how much that must beat one tuning's


def follow_tuning(onsets_s: Floats, offsets_s: Floats, pitches: Floats) -> tuple[float, Floats]:
    """The usual frequency of A4, and how many semitones above concert pitch it is at each note.

    One tuning serves unless a moving one fits closely, and better. It is the circular mean of the
    pitches within the semitone, or concert pitch if they disagree.
    """
    votes = np.minimum(offsets_s - onsets_s, _LONGEST_VOTE_S)
    tuning_hz = mean_tuning(pitches, votes, _LEAST_AGREEMENT)
    fixed = np.full(len(pitches), hz_to_midi(tuning_hz) - 69)
    if len(pitches) > 1:
        moving = _best_shifts(pitches, votes, onsets_s[1:] - offsets_s[:-1] > _PAUSE_S)
        fixed_fit = float(np.average(_fit(pitches - fixed), weights=votes))
        moving_fit = float(np.average(_fit(pitches - moving), weights=votes))
        if moving_fit > max(_STEADY_ENOUGH, fixed_fit + _BETTER):
            return float(midi_to_hz(69 + np.median(moving))), moving
    return tuning_hz, fixed


def _fit(pitches: Floats) -> Floats:
    """1 on a semitone, and -1 half way between two."""
    return np.cos(2 * np.pi * pitches)


def _best_shifts(pitches: Floats, votes: Floats, after_pause: Mask) -> Floats:
    """The Viterbi path through `_SHIFTS`, which starts within a quarter tone of concert pitch."""
    far = np.abs(_SHIFTS) > 0.5
    drifting = _DRIFT_COST * np.abs(_SHIFTS[:, None] - _SHIFTS)
    afresh = np.where(far, drifting, np.minimum(drifting, _FRESH_COST))
    gains = votes[:, None] * (_fit(pitches[:, None] - _SHIFTS) - _FAR_COST * far)
    gains[0, far] = -np.inf
    path = cheapest_path(-gains, lambda note: afresh if after_pause[note - 1] else drifting)
    return _SHIFTS[path]
