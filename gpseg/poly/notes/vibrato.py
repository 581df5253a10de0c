"""Finding vibrato so wide that it reaches the neighbouring semitones, so as to make it one note.

A trill swings at the same rate, but rests on pitches that are in tune. Vibrato spends most of its
time on the flat and sharp templates.
"""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from gpseg.dsp.arrays import TINY, Floats
from gpseg.dsp.running import running_max, running_mean, shifted
from gpseg.poly.notes.dictionary import Dictionary
from gpseg.poly.notes.levels import subharmonic_levels, transposed

_HALF_CYCLE = 4  # frames, at about 6 Hz
_CYCLES = (7, 9, 11)  # frames, from 4.5 to 7 Hz
_REACH = 12  # frames each side over which a swing must keep up
_LEAST_REGULARITY = 0.55  # a correlation
_LEAST_SWING = 0.12  # semitones, root mean square
_MOST_IN_TUNE = 0.42  # of the level
_FURTHEST_CENTRE = 0.75  # semitones: a stretch ends where the mean pitch has moved on
_LOWEST_HZ = 75  # below, semitones are too close to tell a swing from chance
_LEAST_SHARE = 0.15  # of all that sounds: in noise, anything can seem to swing


@dataclass(frozen=True, eq=False)
class Vibrato:
    """(frames, pitches): where a pitch has vibrato, and about what centre, in semitones from it."""

    present: NDArray[np.bool_]
    centre: Floats

    def fold(self, levels: Floats) -> Floats:
        """Move the level of each vibrato's outer semitones to its middle one, and fill the dips."""
        if not self.present.any():
            return levels
        peaks = running_max(_with_neighbours(levels), _HALF_CYCLE, _HALF_CYCLE)
        filled = -running_max(-peaks, _HALF_CYCLE, _HALF_CYCLE)
        taken = _with_neighbours(self.present.astype(np.float32)) > 0
        is_partial = (
            subharmonic_levels(self.present.astype(np.float32)) > 0
        )  # of a lower note's vibrato
        return np.where(self.present & ~is_partial, filled, levels * ~taken)


def find_vibrato(dictionary: Dictionary, amplitudes: Floats) -> Vibrato:
    """Follow the mean pitch of every three adjacent semitones, and look for a regular swing."""
    flat, in_tune, sharp = dictionary.by_tuning(amplitudes)
    levels = flat + in_tune + sharp
    total = _with_neighbours(levels) + TINY
    weighted_offset = _with_neighbours(sharp - flat) * dictionary.spread
    weighted_offset += transposed(levels, 1) - transposed(levels, -1)
    level = _mean(total) + TINY
    centre = _mean(weighted_offset) / level
    present = (
        (_mean(_with_neighbours(in_tune)) < _MOST_IN_TUNE * level)
        & (level > _LEAST_SHARE * _mean(amplitudes.sum(axis=1))[:, None])
        & (abs(centre) < 0.5)
        & (dictionary.partials_hz[:, 0, 0] > _LOWEST_HZ)
    )
    tried = np.flatnonzero(present.any(axis=0))  # few pitches get this far
    present[:, tried] &= _swings(*(x.take(tried, axis=1) for x in (weighted_offset, total, level)))
    # Each stretch reaches as far as its evidence did, and goes to the semitone that had it most.
    votes = _mean(present.astype(np.float32))
    rivals = np.maximum(transposed(votes, 1), transposed(votes, -1) * (1 + 1e-3))
    return Vibrato((votes > rivals) & (abs(centre) < _FURTHEST_CENTRE), centre)


def _swings(weighted_offset: Floats, total: Floats, level: Floats) -> NDArray[np.bool_]:
    """Where a mean pitch swings widely and regularly.

    A swing is regular if it is opposite to itself half a cycle later, and alike a cycle later.

    Args:
        weighted_offset: The mean pitch, in semitones from each column's own, times ``total``.
        total: The level of the three semitones in each frame.
        level: Its mean over `_REACH`.
    """
    usual = total * _mean(weighted_offset, _HALF_CYCLE) / (_mean(total, _HALF_CYCLE) + TINY)
    swing = (weighted_offset - usual) / level
    power = _mean(swing**2)

    def autocovariance(lag: int) -> Floats:
        return _mean(shifted(swing, -(lag // 2)) * shifted(swing, lag - lag // 2))

    after_a_cycle = reduce(np.maximum, map(autocovariance, _CYCLES))
    periodicity = np.minimum(-autocovariance(_HALF_CYCLE), after_a_cycle)
    return (periodicity > _LEAST_REGULARITY * power) & (power > _LEAST_SWING**2)


def _mean(values: Floats, reach: int = _REACH) -> Floats:
    return running_mean(values, reach, reach)


def _with_neighbours(values: Floats) -> Floats:
    return values + transposed(values, 1) + transposed(values, -1)
