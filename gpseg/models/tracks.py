"""Shifts, running statistics and peaks along the first axis of an array. The ends are held."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.int64]

TINY = 1e-20  # keeps digital silence out of logarithms and quotients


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


def vertex(left: Floats, middle: Floats, right: Floats) -> Floats:
    """Where the parabola through three evenly spaced values peaks, within half a step."""
    return np.clip((right - left) / np.maximum(2 * (2 * middle - left - right), TINY), -0.5, 0.5)


def _held(values: Floats, before: int, after: int) -> Floats:
    return values[np.clip(np.arange(-before, len(values) + after), 0, len(values) - 1)]
