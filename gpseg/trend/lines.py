"""The lines through given segments, by generalised least squares (thesis, eq. 38)."""

from dataclasses import dataclass

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.trend.model import Errors, Rows


@dataclass(frozen=True, eq=False)
class Lines:
    """Each segment's level at its first time, its slope, and their variances at unit variance.

    Attributes:
        covariance: Of each level with its slope.
        misfit: The quadratic form of the residuals, at unit variance.
        log_det: The log determinant of the errors' precision, less that of the lines' (eqs. 35
            and 42).
    """

    level: Floats
    slope: Floats
    level_variance: Floats
    slope_variance: Floats
    covariance: Floats
    misfit: float
    log_det: float

    def at(self, times: Floats, starts: Rows) -> Floats:
        """The lines' value at each of the times that they were fitted to."""
        segment = segment_of(starts, len(times))
        return self.level[segment] + self.slope[segment] * (times - times[starts][segment])


def segment_of(starts: Rows, rows: int) -> Rows:
    """The number of the segment that each row lies in."""
    return np.repeat(np.arange(len(starts)), np.diff(starts, append=rows))


def separate_lines(
    times: Floats, values: Floats, starts: Rows, gamma: float, scales: Floats | None = None
) -> Lines:
    """Fit a line of its own to each segment. The segments begin at the rows ``starts``."""
    errors = Errors.of(times, starts, gamma, scales)
    segment = segment_of(starts, len(times))
    one, t = np.ones(len(times)), times - times[starts][segment]
    pairs = (one, one), (one, t), (t, t), (one, values), (t, values)
    n, nt, tt, nx, tx = (np.add.reduceat(errors.products(a, b), starts) for a, b in pairs)
    det = n * tt - nt**2
    level, slope = (tt * nx - nt * tx) / det, (n * tx - nt * nx) / det
    residuals = values - level[segment] - slope[segment] * t
    misfit = float(errors.products(residuals, residuals).sum())
    log_det = errors.log_det - np.log(det).sum()
    return Lines(level, slope, tt / det, n / det, -nt / det, misfit, log_det)


def joined_lines(times: Floats, values: Floats, starts: Rows, gamma: float) -> Lines:
    """Lines that meet at the first time of each segment, with one run of errors throughout.

    The unknowns are the heights at those times and at the last. Each shares rows with its two
    neighbours only, so their precision is tridiagonal.
    """
    knots = np.append(starts, len(times) - 1)
    lengths = np.diff(times[knots])
    errors = Errors.of(times, starts[:1], gamma)
    # The hat functions of alternate knots do not overlap, so two columns hold them all.
    hats = [np.interp(times, times[knots], np.arange(len(knots)) % 2 == k) for k in (0, 1)]
    spans = np.append(0, starts[1:] + 1)  # a row belongs with the line that leads up to it
    span = np.arange(len(starts))

    def by_span(a: Floats, b: Floats) -> Floats:
        return np.add.reduceat(errors.products(a, b), spans)

    def by_knot(sums: Floats) -> Floats:
        return np.append(sums[span % 2, span], 0) + np.append(0, sums[1 - span % 2, span])

    diagonal = by_knot(np.array([by_span(hat, hat) for hat in hats]))
    target = by_knot(np.array([by_span(hat, values) for hat in hats]))
    height, variance, covariance, pivots = _solve_tridiagonal(diagonal, by_span(*hats), target)
    residuals = values - np.interp(times, times[knots], height)
    return Lines(
        height[:-1],
        np.diff(height) / lengths,
        variance[:-1],
        (variance[:-1] + variance[1:] - 2 * covariance) / lengths**2,
        (covariance - variance[:-1]) / lengths,
        float(errors.products(residuals, residuals).sum()),
        errors.log_det - np.log(pivots).sum(),
    )


def _solve_tridiagonal(
    diagonal: Floats, beside: Floats, target: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """The solution, the inverse's diagonal and the band beside it, and the pivots."""
    pivots, x = diagonal.copy(), target.copy()
    for i in range(1, len(x)):
        pivots[i] -= beside[i - 1] ** 2 / pivots[i - 1]
        x[i] -= beside[i - 1] / pivots[i - 1] * x[i - 1]
    ratios, variance = beside / pivots[:-1], 1 / pivots
    x /= pivots
    for i in reversed(range(len(beside))):
        x[i] -= ratios[i] * x[i + 1]
        variance[i] += ratios[i] ** 2 * variance[i + 1]
    return x, variance, -ratios * variance[1:], pivots
