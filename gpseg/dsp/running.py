"""Shifts and sliding-window statistics of frames.

Frames lie along the first axis. Past the two ends, the first and last frames are repeated.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gpseg.dsp.arrays import Floats


def shifted(values: Floats, frames: int) -> Floats:
    """In each frame, the value from that many frames later, or earlier if negative."""
    return values[np.clip(np.arange(len(values)) + frames, 0, len(values) - 1)]


def running_max(values: Floats, before: int, after: int) -> Floats:
    """The greatest value from ``before`` frames back to ``after`` frames on."""
    width, reach, best = before + after + 1, 1, _padded(values, before, after)
    while reach < width:
        step = min(reach, width - reach)
        best = np.maximum(best[:-step], best[step:])
        reach += step
    return best


def running_mean(values: Floats, before: int, after: int) -> Floats:
    """The mean from ``before`` frames back to ``after`` frames on."""
    width = before + after + 1
    sums = np.cumsum(_padded(values, before + 1, after), axis=0, dtype=np.float64)
    return ((sums[width:] - sums[:-width]) / width).astype(values.dtype)


def running_median(values: Floats, reach: int) -> Floats:
    """The median of the values within ``reach`` frames."""
    windows = sliding_window_view(_padded(values, reach, reach), 2 * reach + 1, axis=0)
    return np.partition(windows, reach)[..., reach].copy()


def running_sum(values: Floats, weights: Floats) -> Floats:
    """The weighted sum centred on each of a row of values, taking zeros past the ends."""
    return np.convolve(values, weights)[len(weights) // 2 :][: len(values)]


def _padded(values: Floats, before: int, after: int) -> Floats:
    return values[np.clip(np.arange(-before, len(values) + after), 0, len(values) - 1)]
