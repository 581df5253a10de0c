"""The main turns of a series that wanders or curves.

Errors that last long can take any shape, so they swallow booms and crashes, or leave the lines to
follow wiggles. The changes are then those that stand out in a plot: the same recursion runs with
independent errors, as if the series had no more than `_PLOT_ROWS` values. The constants were set by
trial, on the first 20 seeds of ``benchmarks/trend_family.py``.
"""

import math
from dataclasses import replace

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.trend.learning import UNBROKEN, Problem
from gpseg.trend.model import LEVEL_RANGE, SLOPE_RISE, Parameters, Rows
from gpseg.trend.recursion import change_probabilities
from gpseg.trend.verdict import Verdict

_WANDERING, _LASTING = 0.9, 1 / 40  # the least γ, and share of the series that an error lasts
_PLOT_ROWS = 100
_UNSEEN, _SCATTER = 0.2, 1.25  # the noise: of the values' deviation, and of that about the lines
_SEGMENTS, _ROUNDS, _DETAIL = 3, 4, 16  # expected; of lines and noise by turns; see `recursion`
_SHARP, _NEAR = 8, 1 / 30  # typical moves in a step that stays; the share of rows that it claims
_MOST_VARIANCE_RATIO = 2.5  # of long moves to short ones, which is about 1 in a random walk


def main_turns(problem: Problem, base: Floats, fine: Verdict) -> Verdict | None:
    """The main turns and the ``fine`` verdict's sharp steps, or None unless its errors wander.

    ``base`` is what was taken from the values to centre them. The probability of no change stays
    the fine one, unless the series has no sharp step and is too smooth for a random walk.
    """
    rows, least = len(problem.times), max(_WANDERING, math.exp(-1 / (_LASTING * problem.duration)))
    if fine.parameters.gamma <= least or rows < 2 * problem.shortest:
        return None
    plot = replace(problem, scales=np.ones(rows))
    size = max(float(np.std(plot.values + base)), 1)  # 1 is their spread with the cycles left in
    starts, misfit = UNBROKEN, 0.0
    for _ in range(_ROUNDS):
        variance = (rows * (_UNSEEN * size) ** 2 + _SCATTER**2 * misfit) / min(rows, _PLOT_ROWS)
        rate, slope = _SEGMENTS / plot.duration, SLOPE_RISE * size / plot.duration
        coarse = Parameters(variance, 0.0, rate, LEVEL_RANGE * size, slope)
        swept = plot.sweep(coarse, _DETAIL)
        no_change = math.exp(swept.log_unbroken - swept.log_total)
        starts = swept.starts if no_change < 0.5 else UNBROKEN
        misfit = plot.lines(starts, 0).misfit
    chances = change_probabilities(plot.times, plot.values, coarse, plot.shortest, _DETAIL, swept)
    chances *= 1 - no_change

    is_claimed, steps = np.zeros(rows, np.bool_), _sharp_steps(problem, fine)
    reach = max(round(_NEAR * rows), plot.shortest)
    for row in steps.tolist():
        is_claimed[max(row - reach, 1) : row + reach + 1] = True
    starts = np.union1d(starts[~is_claimed[starts]], steps)
    if len(steps) or (len(starts) > 1 and _moves_at_random(problem)):
        no_change = fine.no_change_probability
    return replace(
        fine,
        parameters=replace(coarse, theta=len(starts) / plot.duration),
        starts=starts,
        probabilities=np.where(is_claimed, fine.probabilities, chances),
        no_change_probability=no_change,
    )


def _sharp_steps(problem: Problem, verdict: Verdict) -> Rows:
    """The rows of the steps that are beyond doubt, however small they look."""
    rows, gaps = verdict.starts[1:], np.diff(problem.times)
    slopes = np.diff(problem.values) / gaps
    jumps = (slopes[rows - 1] - (slopes[rows - 2] + slopes[rows]) / 2) * np.sqrt(gaps[rows - 1])
    return rows[abs(jumps) > _SHARP * verdict.parameters.noise * problem.scales[rows]]


def _moves_at_random(problem: Problem) -> bool:
    """Lo and MacKinlay's variance ratio: whether moves add up no faster than chance has them."""
    moves, lag = np.diff(problem.values), max(len(problem.times) // 15, 4)
    walk = np.cumsum((moves - moves.mean()) / problem.scales[1:])
    long_moves = np.sum((walk[lag:] - walk[:-lag]) ** 2)
    return bool(long_moves < _MOST_VARIANCE_RATIO * lag * np.sum(np.diff(walk) ** 2))
