"""Loud clicks, cut down to the level of the music, so that they strike no sounding note again."""

import numpy as np

from gpseg.models.tracks import later, running_max
from gpseg.sound import Samples

_BLOCK = 64  # samples: 4 ms
_REACH = 10  # blocks each side, which is longer than the lowest note's period
_STANDING_OUT = 3.0  # times the peak of the sound both before and after


def declicked(samples: Samples) -> Samples:
    """The samples, with no brief peak that is far above everything near it."""
    blocks = np.pad(samples, (0, -len(samples) % _BLOCK)).reshape(-1, _BLOCK)
    peaks = abs(blocks).max(axis=1)
    sides = later(running_max(peaks, _REACH, 0), -2), later(running_max(peaks, 0, _REACH), 2)
    around = np.maximum(*sides)
    for click in np.flatnonzero(peaks > _STANDING_OUT * around):
        span = blocks[max(click - 1, 0) : click + 2]
        span[abs(span) > around[click]] = 0
    return blocks.ravel()[: len(samples)]
