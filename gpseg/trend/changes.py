"""Each change's size, and an interval for its time."""

from typing import NamedTuple

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.trend.lines import Lines
from gpseg.trend.model import Rows

_COVERAGE = 0.95  # of a change's probability, within its interval


class Sizes(NamedTuple):
    """For each change, the step and the change of slope, with their standard errors."""

    step: Floats
    step_error: Floats
    turn: Floats
    turn_error: Floats


def sizes(lines: Lines, start_times: Floats, deviations: Floats, are_joined: bool) -> Sizes:
    """Compare each line with the one before. ``deviations`` are those of each segment's errors.

    Separate lines are independent. The slopes of joined ones are correlated, since the height at
    their corner raises one and lowers the other.
    """
    length, before, after = np.diff(start_times), deviations[:-1] ** 2, deviations[1:] ** 2
    turn = np.diff(lines.slope)
    turn_variance = lines.slope_variance[:-1] * before + lines.slope_variance[1:] * after
    if are_joined:
        # The heights form a Markov chain, so two slopes covary only through the one they share.
        with_end = lines.covariance[:-1] + length * lines.slope_variance[:-1]
        shared = with_end * lines.covariance[1:] / lines.level_variance[1:]
        turn_variance -= 2 * shared * np.sqrt(before * after)
        return Sizes(0 * turn, 0 * turn, turn, np.sqrt(turn_variance))
    step = lines.level[1:] - lines.level[:-1] - lines.slope[:-1] * length
    carried = lines.level_variance[:-1] + length * (
        2 * lines.covariance[:-1] + length * lines.slope_variance[:-1]
    )
    step_variance = carried * before + lines.level_variance[1:] * after
    return Sizes(step, np.sqrt(step_variance), turn, np.sqrt(turn_variance))


def intervals(probabilities: Floats, starts: Rows) -> list[tuple[int, int, float]]:
    """For each change, the first and last rows of its shortest 95 % interval, and its probability.

    ``probabilities`` are those of a change at each row. A change is given the sum over the rows
    that are nearer to it than to another change.
    """
    changes = starts[1:]
    edges = np.r_[1, (changes[:-1] + changes[1:]) // 2 + 1, len(probabilities)]
    found = []
    for row, first, stop in zip(changes.tolist(), edges, edges[1:], strict=False):
        before = np.append(0, np.cumsum(probabilities[first:stop]))
        probability = min(float(before[-1]), 1.0)
        lows = np.arange(row - first + 1)
        stops = np.searchsorted(before, before[lows] + _COVERAGE * probability)
        stops = np.maximum(stops, row - first + 1)
        low = int(np.where(stops < len(before), stops - lows, len(probabilities)).argmin())
        found.append((int(first) + low, int(first + stops[low]) - 1, probability))
    return found
