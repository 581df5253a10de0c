"""Comparing a pitch's level with those of other pitches. Levels are (frames, pitches)."""

from functools import reduce

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.running import running_max

HARMONIC_STEPS = (12, 19, 24, 28, 31)  # semitones from a note up to its partials 2 to 6
_CONTEXT_FRAMES = 25  # each side, over which the loudest pitch is the reference level
_QUIETEST_CONTEXT = 0.03  # of a loud frame's peak, so that a rest is not its own reference


def reference_level(levels: Floats) -> Floats:
    """For each frame of (frames, pitches), the loudest pitch of the surrounding second."""
    return running_max(levels.max(axis=1), _CONTEXT_FRAMES, _CONTEXT_FRAMES) + _QUIETEST_CONTEXT


def subharmonic_levels(levels: Floats) -> Floats:
    """In each pitch's column, the summed levels of the pitches that have it as a partial."""
    return reduce(np.add, (transposed(levels, -step) for step in HARMONIC_STEPS))


def transposed(levels: Floats, semitones: int) -> Floats:
    """In each pitch's column, the level of the pitch that far above it; 0 out of range."""
    count, moved = levels.shape[1], np.zeros_like(levels)
    kept = max(count - abs(semitones), 0)
    if semitones < 0:
        moved[:, count - kept :] = levels[:, :kept]
    else:
        moved[:, :kept] = levels[:, count - kept :]
    return moved
