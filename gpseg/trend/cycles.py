"""Cycles as sums of harmonics, fitted together with the lines by generalised least squares."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.trend.learning import Problem
from gpseg.trend.lines import segment_of
from gpseg.trend.model import Errors, Rows
from gpseg.trend.periods import Cycle

_MOST_CELLS = 10_000_000  # rows times columns: a very long series keeps only its clearest harmonics
_RIDGE = 1e-9  # against the largest column, for harmonics that the times cannot tell apart
_LEAST_GROWTH = 12.0  # the fall in χ² for which a cycle's size may follow the level


@dataclass(frozen=True, eq=False)
class CycleFit:
    """The cycles of a series, fitted.

    Attributes:
        values: What they add at each row.
        freedom: The degrees of freedom that they took.
        misfit: The quadratic form of the residuals, at unit variance.
    """

    values: Floats
    freedom: int
    misfit: float


def fit_cycles(
    problem: Problem, cycles: Sequence[Cycle], starts: Rows, gamma: float, base: Floats
) -> CycleFit:
    """Fit the cycles to ``problem.values``, with a line of its own for each segment.

    A season often swings in proportion to the level, which is ``base`` plus the lines. If that
    fits clearly better, the cycles' size is a linear function of the level.
    """
    waves = _waves(problem.times, cycles)
    if not len(waves):
        return CycleFit(np.zeros(len(problem.times)), 0, 0.0)
    errors = Errors.of(problem.times, starts, gamma, problem.scales)
    weights, misfit, rank = _regress(problem, errors, starts, waves)
    steady = weights @ waves
    rest = problem.with_values(problem.values - steady)
    level = base + rest.lines(starts, gamma).at(problem.times, starts)
    level = (level - level.mean()) / (level.std() + 1e-300)
    (size, growth), less, _ = _regress(problem, errors, starts, np.array([steady, steady * level]))
    if (misfit - less) * (len(level) - rank) <= _LEAST_GROWTH * misfit:
        return CycleFit(steady, rank, misfit)
    waves *= np.maximum(size + growth * level, 0)
    weights, misfit, rank = _regress(problem, errors, starts, waves)
    return CycleFit(weights @ waves, rank + 1, misfit)


def _waves(times: Floats, cycles: Sequence[Cycle]) -> Floats:
    """A cosine and a sine for each distinct harmonic, as (waves, rows), each with zero mean."""
    ranked = sorted((rank, k / c.period) for c in cycles for rank, k in enumerate(c.harmonics))
    distinct = dict.fromkeys(round(frequency, 13) for _, frequency in ranked)
    frequencies = list(distinct)[: min(_MOST_CELLS // len(times), 2 * len(times) // 3) // 2]
    angles = 2 * np.pi * np.outer(frequencies, times)
    waves = np.concatenate((np.cos(angles), np.sin(angles)))
    return waves - waves.mean(axis=1, keepdims=True)


def _regress(
    problem: Problem, errors: Errors, starts: Rows, columns: Floats
) -> tuple[Floats, float, int]:
    """The columns' weights, the misfit and the columns' rank, with the lines projected out."""
    times = problem.times
    one, t = np.ones(len(times)), times - times[starts][segment_of(starts, len(times))]
    both = np.vstack((columns, problem.values))

    def by_segment(a: Floats, b: Floats) -> Floats:
        return np.add.reduceat(errors.products(a, b), starts, axis=-1)

    n, nt, tt = by_segment(one, one), by_segment(one, t), by_segment(t, t)
    on_level = by_segment(one, both)
    on_slope = by_segment(t, both) - on_level * nt / n
    gram = errors.gram(both) - on_level / n @ on_level.T - on_slope / (tt - nt**2 / n) @ on_slope.T
    weights, _, rank, _ = np.linalg.lstsq(gram[:-1, :-1], gram[-1, :-1], _RIDGE)
    return weights, max(float(gram[-1, -1] - weights @ gram[-1, :-1]), 0), int(rank)
