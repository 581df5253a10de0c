"""Lines, cycles and noise, each fitted in turn given the others.

A cycle hides changes and a change hides cycles, so the search alternates: the cycles about one
line, the changes in what they leave, the cycles about those changes, and so on.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.trend import noise, teeth
from gpseg.trend.cycles import CycleFit, fit_cycles
from gpseg.trend.learning import UNBROKEN, Peak, Problem, climb, fit_given, highest_peak
from gpseg.trend.model import Errors, Rows
from gpseg.trend.periods import Cycle, Periodogram

_MOST_CYCLES = 3
_ROUNDS = 2
_CLIPPED_SHARE = 0.005  # of the shocks at either extreme, so that a few steps drown no cycle
_SURE_CYCLES = 3.8  # with fewer in the series, a cycle must also fit better than changes do
_LOOSE_CYCLES = 8  # with fewer, the teeth of one that keeps time loosely are changes (by trial)
_SAME_FREQUENCY = 2.5  # two frequencies are one if they drift apart by fewer cycles in the series
_PERIOD_TRIALS = 0.3  # cycles over the whole series, by which a period may be adjusted


@dataclass(frozen=True, eq=False)
class Plan:
    """What may be fitted beside the lines.

    Attributes:
        base: What was taken from the values to centre them, on their scale.
        periods: Those that the user gave, in steps, or None to search.
        expected: The calendar's periods, which the search favours.
        is_even: Whether the noise must be taken to have one size throughout.
    """

    base: Floats
    periods: Sequence[float] | None
    expected: Sequence[float]
    is_even: bool = False


@dataclass(frozen=True, eq=False)
class Decomposition:
    """A series made ready for the final choice of changes.

    Attributes:
        problem: The values less the cycles, with the scales of their noise.
        alone: The same, but less the cycles as they are fitted about one unbroken line.
        peak: Parameters and changes that suit ``problem``.
        is_irregular: Whether a cycle keeps time too loosely for its harmonics to follow it.
    """

    problem: Problem
    alone: Problem
    peak: Peak
    cycles: tuple[Cycle, ...]
    fit: CycleFit
    is_irregular: bool = False


def decompose(whole: Problem, plan: Plan) -> Decomposition:
    """Find the cycles, and the changes roughly."""
    plain = _decompose_with(whole, plan, (), UNBROKEN)
    is_automatic = plan.periods is None
    if is_automatic and teeth.is_staircase(plain.problem, plain.peak, plan.base):
        return plain
    found = plain
    if cycles := find_cycles(whole, plan, UNBROKEN):
        found = _decompose_with(whole, plan, cycles, UNBROKEN)
    for _ in range(_ROUNDS):
        starts = found.peak.starts
        if not (cycles := find_cycles(whole, plan, starts, found.cycles)):
            break
        before, found = found, _decompose_with(whole, plan, cycles, starts)
        is_rare = whole.duration < _LOOSE_CYCLES * cycles[0].period
        if is_automatic and is_rare and _has_teeth(found):
            return plain
        if _has_teeth(before) and _has_teeth(found):
            return _as_irregular(before)
        if len(cycles) == len(before.cycles) and np.array_equal(found.peak.starts, starts):
            break
    period = teeth.spacing(plain.problem, plain.peak) if is_automatic else None
    is_frequent = period is not None and whole.duration >= _LOOSE_CYCLES * period
    if period and is_frequent and teeth.recur_with_cycle(found.problem, found.peak, period):
        return _as_irregular(_decompose_with(whole, plan, (Cycle(period),), UNBROKEN))
    if is_automatic and found.cycles and whole.duration < _SURE_CYCLES * found.cycles[0].period:
        price = (found.fit.freedom + 1) * math.log(len(whole.times)) / 2  # Schwarz's criterion
        if plain.peak.log_likelihood > found.peak.log_likelihood - price:
            return plain
    return found


def find_cycles(
    whole: Problem, plan: Plan, starts: Rows, known: Sequence[Cycle] = ()
) -> tuple[Cycle, ...]:
    """The ``known`` cycles and any more that show about the lines which begin at ``starts``."""
    if plan.periods is not None:
        if not plan.periods:
            return ()
        periodogram = _periodogram(whole, starts)[0]
        return tuple(periodogram.shaped(period) for period in plan.periods)
    cycles, gamma = list(known), fit_given(whole, starts).gamma
    while len(cycles) < _MOST_CYCLES:
        rest = whole.values - fit_cycles(whole, cycles, starts, gamma, plan.base).values
        periodogram, gamma = _periodogram(whole.with_values(rest), starts)
        cycle = periodogram.best(plan.expected)
        if cycle is None:
            break
        is_slow = whole.duration < (_SURE_CYCLES + len(starts)) * cycle.period
        if is_slow and len(starts) > 1 and cycle.period not in plan.expected:
            break  # what lines leave of a curve swings about as often as they change
        if any(_is_harmonic(cycle, other, whole.duration) for other in cycles):
            break  # a known cycle is changing its shape
        if cycle.period not in plan.expected and cycle.period % 1:
            cycle = _with_best_period(whole.with_values(rest), cycle, starts, gamma, plan)
        cycles.append(cycle)
    return tuple(cycles)


def _is_harmonic(cycle: Cycle, other: Cycle, duration: float) -> bool:
    """Whether over the whole series ``cycle`` keeps in step with a harmonic of ``other``."""
    number = max(round(other.period / cycle.period), 1)
    return abs(1 / cycle.period - number / other.period) * duration < _SAME_FREQUENCY


def _periodogram(problem: Problem, starts: Rows) -> tuple[Periodogram, float]:
    """The periodogram of the residuals about the lines, and the γ that whitened them."""
    gamma = fit_given(problem, starts).gamma
    residuals = problem.values - problem.lines(starts, gamma).at(problem.times, starts)
    shocks = Errors.of(problem.times, starts, gamma).shocks(residuals)
    shocks[starts] = 0
    limits = np.quantile(shocks, [_CLIPPED_SHARE, 1 - _CLIPPED_SHARE])
    is_noise = np.ptp(limits) > 1e-6  # and not the rounding of a clean line
    return Periodogram(problem.times, np.clip(shocks, *limits) * is_noise), gamma


def _with_best_period(
    problem: Problem, cycle: Cycle, starts: Rows, gamma: float, plan: Plan
) -> Cycle:
    """The cycle with the period that fits best, near the one read from the periodogram."""
    from scipy.optimize import minimize_scalar

    def shifted(drift: float) -> Cycle:
        return cycle._replace(period=1 / (1 / cycle.period + drift / problem.duration))

    found = minimize_scalar(
        lambda drift: fit_cycles(problem, [shifted(drift)], starts, gamma, plan.base).misfit,
        bounds=(-_PERIOD_TRIALS, _PERIOD_TRIALS),
        options={"xatol": 1e-3, "maxiter": 12},
    )
    return shifted(float(found.x))


def _decompose_with(
    whole: Problem, plan: Plan, cycles: tuple[Cycle, ...], starts: Rows
) -> Decomposition:
    """Fit the cycles about the lines that begin at ``starts``, and then seek changes afresh."""

    def fitted(problem: Problem, starts: Rows) -> CycleFit:
        rough = fit_cycles(problem, cycles, starts, 0.5, plan.base)
        if not cycles:
            return rough
        gamma = fit_given(problem.with_values(problem.values - rough.values), starts).gamma
        return fit_cycles(problem, cycles, starts, gamma, plan.base)

    fit = fitted(whole, starts)
    if not plan.is_even:
        scales = noise.local_scales(whole.times, whole.values - fit.values, whole.least_noise)
        whole = replace(whole, scales=scales)
        fit = fitted(whole, starts) if np.ptp(whole.scales) else fit
    problem = whole.with_values(whole.values - fit.values)
    own = fitted(whole, UNBROKEN) if len(starts) > 1 else fit
    alone = whole.with_values(whole.values - own.values)
    peak = highest_peak(problem)
    if np.ptp(whole.scales):
        # Loud stretches are discounted, but quiet ones are not searched for finer changes.
        scales = np.maximum(whole.scales, whole.scales.mean())
        least = max(whole.least_noise, peak.parameters.noise)
        problem, alone = (replace(p, scales=scales, least_noise=least) for p in (problem, alone))
        peak = climb(problem, peak.parameters)
    return Decomposition(problem, alone, peak, cycles, fit)


def _has_teeth(found: Decomposition) -> bool:
    """Whether changes still recur with the first cycle, though it has been taken out."""
    return any(
        teeth.recur_with_cycle(found.problem, found.peak, c.period) for c in found.cycles[:1]
    )


def _as_irregular(found: Decomposition) -> Decomposition:
    """The decomposition with its changes sought again, in the means of whole cycles."""
    problem = teeth.on_whole_cycles(found.problem, found.cycles[0].period)
    peak = highest_peak(problem)
    return replace(found, problem=problem, alone=problem, peak=peak, is_irregular=True)
