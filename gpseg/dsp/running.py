"""Shifts and sliding-window statistics of frames.

Frames lie along the first axis. Past the two ends, the first and last frames are repeated.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gpseg.dsp.arrays import Floats


def shifted(values: Floats, frames: int) -> Floats:
    """In each frame, the value from that many frames later, or earlier if negative."""
    return values.take(np.arange(frames, len(values) + frames), axis=0, mode="clip")


def running_max(values: Floats, before: int, after: int) -> Floats:
    """The greatest value from ``before`` frames back to ``after`` frames on."""
    width, reach, best = before + after + 1, 1, _padded(values, before, after)
    while reach < width:
        step = min(reach, width - reach)
        best = np.maximum(best[:-step], best[step:])
        reach += step
    return best


def running_mean(values: Floats, before: int, after: int) -> Floats:
    """The mean from ``before`` frames back to ``after`` frames on.

    Sums of 1, 2, 4... frames are built by doubling, and those that make up the width are added.
    That is quicker than the difference of two cumulative sums, and loses no digits to it.
    """
    width, sums = before + after + 1, _padded(values, before, after)
    total = np.zeros(values.shape, values.dtype)
    for reach in (1 << bit for bit in range(int(width).bit_length())):
        if reach > 1:
            sums = sums[: -reach // 2] + sums[reach // 2 :]
        if width & reach:
            total += sums[width % reach :][: len(values)]
    return total / width


def running_median(values: Floats, reach: int) -> Floats:
    """The median of the values within ``reach`` frames."""
    windows = sliding_window_view(_padded(values, reach, reach), 2 * reach + 1, axis=0)
    return np.partition(windows, reach)[..., reach].copy()


def running_sum(values: Floats, weights: Floats) -> Floats:
    """The weighted sum centred on each of a row of values, taking zeros past the ends."""
    return np.convolve(values, weights)[len(weights) // 2 :][: len(values)]


def _padded(values: Floats, before: int, after: int) -> Floats:
    return values.take(np.arange(-before, len(values) + after), axis=0, mode="clip")
