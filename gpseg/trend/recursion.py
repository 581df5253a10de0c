"""The sum over all segmentations (thesis, eq. 41) and the best one (eq. 37), in one pass.

Each row at which the last segment may have begun is a candidate, and carries the running sums of
its own regression, taken from its own first point so that long series lose no digits.

Keeping every candidate costs O(n²). Instead, of candidates more than ``detail * 2**k`` rows old one
is kept in every ``2**k`` rows: the likelier of two neighbours stays and takes the other's weight.
A change is still placed to the row, since the likeliest row is the one that stays. With ``detail``
at half the rows or more, nothing is merged and the results are exact.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from gpseg.dsp.arrays import Floats
from gpseg.trend.model import Parameters, Rows

# A candidate's columns: its first row; the log weights of all ways and of the best way to reach it;
# the correlation across it; its log determinant; the products of 1, time and value; its evidence.
_ROW, _ALL, _BEST, _ACROSS, _DET, _11, _1T, _TT, _1X, _TX, _XX, _NOW = range(12)
_NEGLIGIBLE = -30.0  # a log weight, against the largest, that adds nothing to a sum


class Sweep(NamedTuple):
    """Eq. 41 in logarithms, less the factor ``exp(-θ t)`` that all segmentations share.

    Attributes:
        log_sums: The sum over the segmentations of the first 0, 1, 2... rows. The last entry, for
            the whole series, leaves out the one without a change.
        log_unbroken: The term of the whole series without a change.
        starts: Where the segments of the best segmentation with a change begin; or, by eq. 37 as
            printed, of the best of all.
    """

    log_sums: Floats
    log_unbroken: float
    starts: Rows

    @property
    def log_total(self) -> float:
        """The sum over every segmentation."""
        return float(np.logaddexp(self.log_sums[-1], self.log_unbroken))


def sweep(
    times: Floats,
    values: Floats,
    parameters: Parameters,
    shortest: int,
    detail: int,
    maximise_lines: bool = False,
    scales: Floats | None = None,
) -> Sweep:
    """Run the recursions over segments of at least ``shortest`` rows.

    The best path has each segment's line integrated out, like the sum. ``maximise_lines`` takes
    each line at its best instead, which is eq. 37 as printed.
    """
    gaps = np.diff(times, prepend=times[0] - 1)
    opening = np.log(parameters.theta * gaps) + parameters.log_line_density
    carry = parameters.gamma**gaps
    shape = parameters.gamma, parameters.variance, parameters.variance / parameters.slope_spread**2
    gains = np.ones(len(times)) if scales is None else 1 / scales
    log_sums, log_unbroken, came_from = _sweep(
        times, values, gains, carry, opening, *map(float, shape), shortest, detail, maximise_lines
    )
    starts = [came_from[-1]]
    while starts[-1]:
        starts.append(came_from[starts[-1]])
    return Sweep(log_sums, log_unbroken, np.array(starts[::-1], np.intp))


def change_probabilities(
    times: Floats,
    values: Floats,
    parameters: Parameters,
    shortest: int,
    detail: int,
    ahead: Sweep,
    scales: Floats | None = None,
) -> Floats:
    """The probability that a segment begins at each row, given that there is a change somewhere.

    The model reads the same backwards, so the sums over what follows a row are those of the
    reversed series. ``ahead`` is the `sweep` of the series as it stands.
    """
    backwards = -times[::-1], values[::-1].copy(), parameters, shortest, detail
    behind = sweep(*backwards, scales=None if scales is None else scales[::-1]).log_sums
    joint = ahead.log_sums[1:-1] + behind[-2:0:-1] + np.log(np.diff(times))
    return np.append(0, np.exp(np.minimum(joint - ahead.log_sums[-1], 0)))


@njit(cache=True, error_model="numpy")
def _sweep(
    times: Floats,
    values: Floats,
    gains: Floats,
    carry: Floats,
    opening: Floats,
    gamma: float,
    variance: float,
    slope_precision: float,
    shortest: int,
    detail: int,
    maximise_lines: bool,
) -> tuple[Floats, float, Rows]:
    """A `Sweep`'s ``log_sums`` and ``log_unbroken``, and each best path's last start.

    Each row has ``gains``, the reciprocal of its scale; ``carry``, its error's correlation with
    the one before; and ``opening``, the log prior of a segment that starts there.
    """
    rows = len(times)
    log_sums, came_from = np.zeros(rows + 1), np.zeros(rows + 1, np.intp)
    live, count, best, log_unbroken = np.zeros((rows, _NOW + 1)), 0, 0.0, 0.0
    free_end = gamma / (1 + gamma)
    log_spread = math.log(2 * math.pi * variance)
    for i in range(rows):
        rho = carry[i]
        weight = 1 / (1 - rho * rho)
        gain, carried = gains[i], rho * gains[i - 1]
        row_det = math.log(weight * gain * gain) - log_spread
        for k in range(count):
            c, first = live[k], int(live[k, _ROW])
            one = gain - carried
            t = gain * (times[i] - times[first]) - carried * (times[i - 1] - times[first])
            x = gain * (values[i] - values[first]) - carried * (values[i - 1] - values[first])
            c[_11] += weight * one * one
            c[_1T] += weight * one * t
            c[_TT] += weight * t * t
            c[_1X] += weight * one * x
            c[_TX] += weight * t * x
            c[_XX] += weight * x * x
            c[_DET] += row_det
            c[_ACROSS] = c[_ACROSS] * rho * rho if c[_ACROSS] > 1e-20 else 0.0
        if i == 0 or i >= shortest:
            c = live[count]
            c.fill(0.0)
            c[_ROW], c[_ALL], c[_BEST] = i, log_sums[i] + opening[i], best + opening[i]
            c[_11], c[_ACROSS] = (1 - free_end) * gain * gain, gamma**2
            c[_DET] = 2 * math.log(gain / (1 + gamma)) - log_spread
            count += 1

        best, top, end = -math.inf, -math.inf, free_end * gain * gain
        for k in range(count):
            c, first = live[k], int(live[k, _ROW])
            c[_NOW] = -math.inf
            if i + 1 - first < shortest:
                continue
            t, x = times[i] - times[first], values[i] - values[first]
            n, nt, nx = c[_11] - end, c[_1T] - end * t, c[_1X] - end * x
            tt, tx = c[_TT] - end * t * t - nt * nt / n, c[_TX] - end * t * x - nt * nx / n
            tt += slope_precision
            misfit = c[_XX] - end * x * x - nx * nx / n - tx * tx / tt
            fit = (c[_DET] - misfit / variance) / 2
            evidence = fit + log_spread + math.log((1 - c[_ACROSS]) / (n * tt)) / 2
            score = fit + math.log1p(-c[_ACROSS]) / 2 if maximise_lines else evidence
            if first == 0 and i == rows - 1:
                log_unbroken, evidence = c[_ALL] + evidence, -math.inf
                score = score if maximise_lines else -math.inf
            if c[_BEST] + score > best:
                best, came_from[i + 1] = c[_BEST] + score, first
            c[_NOW] = c[_ALL] + evidence
            top = max(top, c[_NOW])
        total = 0.0
        for k in range(count):
            if live[k, _NOW] - top > _NEGLIGIBLE:
                total += math.exp(live[k, _NOW] - top)
        log_sums[i + 1] = top + math.log(total)
        count = _thin(live, count, i + 1, max(detail, shortest))
    return log_sums, log_unbroken, came_from


@njit(cache=True, error_model="numpy")
def _thin(live: Floats, count: int, done: int, detail: int) -> int:
    """Merge the pairs that have just grown old enough, after ``done`` rows. Returns the count."""
    block = 2
    while done % block == 0 and done > block * (detail + 1):
        first = done - block * (detail + 1)  # the pair lie in the `block` rows from here
        k = count - 1
        while k > 0 and live[k, _ROW] >= first + block:
            k -= 1
        if k > 1 and live[k - 1, _ROW] >= first:
            stays, goes = (k, k - 1) if live[k, _NOW] > live[k - 1, _NOW] else (k - 1, k)
            live[stays, _ALL] += math.log1p(math.exp(live[goes, _NOW] - live[stays, _NOW]))
            count -= 1
            for j in range(goes, count):
                for column in range(live.shape[1]):
                    live[j, column] = live[j + 1, column]
        block *= 2
    return count
