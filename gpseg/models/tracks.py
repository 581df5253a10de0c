"""The array types that every job uses, and runs, shifts and running statistics of frames.

Frames lie along the first axis. Past its two ends, the first and last values are held.
"""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.int64]
Complexes = NDArray[np.complex128]
Mask = NDArray[np.bool_]

TINY = 1e-20  # keeps digital silence out of logarithms and quotients


def split(frames: range, size: int) -> list[range]:
    """Successive runs of ``size`` frames. The last may be shorter."""
    return [frames[first : first + size] for first in range(0, len(frames), size)]


def decibels(power: Floats) -> Floats:
    """Of a power, and finite for silence."""
    return 10 * np.log10(power + TINY)


def true_runs(mask: Mask) -> NDArray[np.intp]:
    """The start and stop of each run of True, as (runs, 2)."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def later(values: Floats, frames: int) -> Floats:
    """The values that many frames on (or back, if negative)."""
    return values[np.clip(np.arange(len(values)) + frames, 0, len(values) - 1)]


def running_max(values: Floats, before: int, after: int) -> Floats:
    """The greatest value from ``before`` frames back to ``after`` frames on."""
    width, reach, best = before + after + 1, 1, _held(values, before, after)
    while reach < width:
        step = min(reach, width - reach)
        best = np.maximum(best[:-step], best[step:])
        reach += step
    return best


def running_mean(values: Floats, before: int, after: int) -> Floats:
    """The mean from ``before`` frames back to ``after`` frames on."""
    width = before + after + 1
    sums = np.cumsum(_held(values, before + 1, after), axis=0, dtype=np.float64)
    return ((sums[width:] - sums[:-width]) / width).astype(values.dtype)


def running_median(values: Floats, reach: int) -> Floats:
    """The median of the values within ``reach`` frames."""
    windows = sliding_window_view(_held(values, reach, reach), 2 * reach + 1, axis=0)
    return np.partition(windows, reach)[..., reach].copy()


def running_sum(values: Floats, weights: Floats) -> Floats:
    """The weighted sum about each of a row of values. It alone takes zeros past the ends."""
    return np.convolve(values, weights)[len(weights) // 2 :][: len(values)]


def vertex(left: Floats, middle: Floats, right: Floats) -> Floats:
    """Where the parabola through three evenly spaced values peaks, within half a step."""
    return np.clip((right - left) / np.maximum(2 * (2 * middle - left - right), TINY), -0.5, 0.5)


def _held(values: Floats, before: int, after: int) -> Floats:
    return values[np.clip(np.arange(-before, len(values) + after), 0, len(values) - 1)]
