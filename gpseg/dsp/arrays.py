"""The array types that every job uses, and small tools for arrays of frames."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.int64]
Complexes = NDArray[np.complex128]
Mask = NDArray[np.bool_]

TINY = 1e-20  # keeps digital silence out of logarithms and quotients
DB_A_NEPER = 20 / math.log(10)  # a neper is a factor of e in amplitude


def split(frames: range, size: int) -> list[range]:
    """Successive runs of ``size`` frames. The last may be shorter."""
    return [frames[first : first + size] for first in range(0, len(frames), size)]


def split_evenly(frames: range, size: int) -> list[range]:
    """As `split`, in runs of about ``size`` frames, so that the last is no mere remnant."""
    count = max(round(len(frames) / size), 1)
    return [frames[n * len(frames) // count : (n + 1) * len(frames) // count] for n in range(count)]


def decibels(power: Floats) -> Floats:
    """A power in decibels. Digital silence gives -200 and not minus infinity."""
    return 10 * np.log10(power + TINY)


def logistic(log_odds: Floats) -> Floats:
    """The probability that has those log odds."""
    return (1 + np.tanh(log_odds / 2)) / 2


def quantile(values: Floats, share: float) -> Floats:
    """As `numpy.quantile` along the first axis, in a fifth of its time."""
    below, fraction = divmod(share * (len(values) - 1), 1)
    parted = np.partition(values.T, int(below)).T
    low, above = parted[int(below)], parted[int(below) + 1 :]
    return low + fraction * (above.min(axis=0) - low) if len(above) else low


def true_runs(mask: Mask) -> NDArray[np.intp]:
    """The start and stop of each run of True, as (runs, 2)."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def vertex(left: Floats, middle: Floats, right: Floats) -> Floats:
    """Where the parabola through three evenly spaced values peaks, within half a step."""
    return np.clip((right - left) / np.maximum(2 * (2 * middle - left - right), TINY), -0.5, 0.5)
