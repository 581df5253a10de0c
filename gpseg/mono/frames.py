"""Runs of frames, and their levels."""

import numpy as np

from gpseg.models.tracks import TINY, Floats


def split(frames: range, size: int) -> list[range]:
    """Successive runs of ``size`` frames. The last may be shorter."""
    return [frames[first : first + size] for first in range(0, len(frames), size)]


def decibels(power: Floats) -> Floats:
    """Of a power, and finite for silence."""
    return 10 * np.log10(power + TINY)
