"""Linear prediction: each sample as a weighted sum of those before it.

A predictor is given by its *whitening filter*: 1 and then the negated weights, which turns the
sound into its prediction errors.
"""

from collections.abc import Callable

import numpy as np

from gpseg.dsp.arrays import TINY, Floats

RIDGE = 1e-9  # white noise, relative to the power, that keeps the predictor of a pure tone stable


def toeplitz(row: Floats) -> Floats:
    """The symmetric matrix that has ``row`` as its first row, and constant diagonals."""
    places = np.arange(len(row))
    return row[abs(places[:, None] - places)]


def whitening_filter(products: Floats) -> Floats:
    """The least-squares predictor, from the sums of products of samples at each pair of lags."""
    products = products + (RIDGE * products[0, 0] + TINY) * np.eye(len(products))
    return np.append(1, -np.linalg.solve(products[1:, 1:], products[1:, 0]))


def _solve_dense(row: Floats, vector: Floats) -> Floats:
    return np.linalg.solve(toeplitz(row), vector)


def interpolate(
    sound: Floats,
    gap: slice,
    precision: Floats,
    solve: Callable[[Floats, Floats], Floats] = _solve_dense,
) -> Floats:
    """The samples for a gap that leave the least prediction error. What it holds is ignored.

    Args:
        sound: It must reach beyond the gap by the predictor's order, on both sides.
        precision: The autocorrelation of the whitening filter, from lag 0.
        solve: Solves a symmetric Toeplitz system, given its first row. A long gap needs a fast one.
    """
    order, length = len(precision) - 1, gap.stop - gap.start
    around = sound[gap.start - order : gap.stop + order].copy()
    around[order:-order] = 0
    pull = np.convolve(around, np.append(precision[:0:-1], precision), "valid")
    return -solve(np.pad(precision, (0, length))[:length], pull)
