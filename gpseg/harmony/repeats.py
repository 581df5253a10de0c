"""Passages that repeat share their evidence, so that each verse tends to get the same chords."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gpseg.dsp.arrays import TINY, Floats, logistic
from gpseg.harmony.features import LOW_REGISTERS, REGISTERS, Features
from gpseg.harmony.network import Odds

# These were set by trial.
_PASSAGE_STEPS, _MOMENT_STEPS = 8, 2  # each side of a step: a repeat must be alike over both
_ALIKE, _DOUBT = 0.75, 0.06  # the correlation at which a repeat counts for half, and its spread
_HIGH_WEIGHT = 0.7  # of the registers above the bass


def shared_among_repeats(odds: Odds, features: Features) -> Odds:
    """The probabilities at each step, averaged with those of the steps that sound like it.

    Time and memory grow with the square of the steps, so give it a chunk at a time.
    """
    low, high, _ = np.split(features.chroma, [LOW_REGISTERS, len(REGISTERS)], axis=2)
    sound = np.hstack([low.sum(axis=2), _HIGH_WEIGHT * high.sum(axis=2)])
    sound -= sound.mean(axis=0)
    likeness = np.minimum(_correlations(sound, _PASSAGE_STEPS), _correlations(sound, _MOMENT_STEPS))
    steps = np.arange(len(sound))
    shares = logistic((likeness - _ALIKE) / _DOUBT)
    shares[np.abs(steps[:, None] - steps) < _PASSAGE_STEPS] = 0
    np.fill_diagonal(shares, 1)
    shares /= shares.sum(axis=1, keepdims=True)

    def averaged(logs: Floats) -> Floats:
        return np.log(np.tensordot(shares, np.exp(logs) + TINY, 1))

    return Odds(averaged(odds.states), averaged(odds.basses), shares @ odds.changes)


def _correlations(values: Floats, reach: int) -> Floats:
    """Between the rows about each row, and those about every other."""
    padded = np.pad(values, ((reach, reach), (0, 0)))
    windows = sliding_window_view(padded, 2 * reach + 1, axis=0).reshape(len(values), -1)
    windows = windows / (np.linalg.norm(windows, axis=1, keepdims=True) + TINY)
    return windows @ windows.T
