"""From a series to its trend: standardise it, choose the changes, and restore the user's units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gpseg.base.errors import InputError
from gpseg.dsp.arrays import Floats
from gpseg.measurements.series import UNITS_S, Segment, Series, Trend
from gpseg.trend import changes, noise
from gpseg.trend.corners import find_corners
from gpseg.trend.cycles import fit_cycles
from gpseg.trend.decomposition import Decomposition, Plan, decompose, find_cycles
from gpseg.trend.learning import UNBROKEN, Problem, fit_given
from gpseg.trend.lines import Lines, joined_lines, segment_of, separate_lines
from gpseg.trend.model import LEVEL_RANGE, SLOPE_RISE, Errors, Parameters, Rows
from gpseg.trend.periods import mean_step
from gpseg.trend.settings import TrendSettings
from gpseg.trend.turns import main_turns
from gpseg.trend.verdict import MOST_NO_CHANGE, ROUNDING, decide, under_other_priors, without_floor

_SLOPE_STEPS = 300  # in a longer series, a typical slope makes its rise over this many

# Changes are not sought in wiggles too small to see in a plot: this share of the values' standard
# deviation or, if that is less, about what a straight line through them moves in one row.
_VISIBLE_SHARE, _LINE_RISE = 0.005, 4
_LEAST_SPREAD = 10  # times the least visible wiggle, so that a clean line has a broad prior too
_LAST_DIGITS = 1e-14  # values that differ by less than this share are equal

_WIDEST_RATIO = 1e30  # between a fixed parameter and the data's own scale
_RARE_SPIKES = 0.03  # of the rows; more than this may be the peaks of a cycle
_FEWEST_GIVEN_CYCLES = 1.5  # times that a period from the user must fit into the series
_NEAR_PERIOD = 0.005  # a period within this share of the calendar's is that one: 52 weeks, a year
_CALENDAR_DAYS = (1, 7, 365.2425 / 12, 365.2425)


@dataclass(frozen=True, eq=False)
class _Units:
    """The user's values are ``base + spread * x``, and their times ``step * t``.

    The base rises by ``base_slope`` a step.
    """

    base: Floats
    base_slope: float
    spread: float
    step: float


def analyse(
    series: Series, settings: TrendSettings, continuous: bool, periods: Sequence[float] | None
) -> Trend:
    """Fit the parameters and the cycles, choose the changes, and fit the lines between them.

    ``periods`` are in steps, the usual gap between times. None searches for them.
    """
    elapsed, time_unit = series.elapsed()
    step = float(np.median(np.diff(elapsed)))
    times = elapsed / step
    plan = _plan(times, step, time_unit, periods, settings)
    is_outlier, is_skewed = _screen(times, series.values, step, settings, plan)
    kept = np.flatnonzero(~is_outlier)
    whole, units = _standardise(times, series.values, kept, step, settings)
    base = units.base[kept] / units.spread
    judged, judged_units = whole, units
    if is_skewed:
        amounts = series.values.copy()
        amounts[kept] = noise.tempered(amounts[kept])
        judged, judged_units = _standardise(times, amounts, kept, step, settings)
        shortest = max(judged.shortest, noise.shortest_skewed(series.values))
        judged = replace(judged, shortest=shortest)
    plan = replace(plan, base=judged_units.base[kept] / judged_units.spread)
    found = decompose(judged, plan)
    fine = decide(found, settings.maximise_lines)
    turns = main_turns(found.problem, plan.base, fine) if settings.is_automatic else None
    verdict, parameters = turns or fine, fine.parameters
    starts, probabilities = verdict.starts, verdict.probabilities
    if continuous and len(starts) > 1:
        judge = replace(found.problem, scales=judged.scales) if turns else found.problem
        starts, probabilities = find_corners(judge, verdict.parameters, starts)
    is_floored = settings.sigma2 is None and parameters.noise < 1.001 * judged.least_noise
    caveats: list[str | None] = []
    if turns and len(turns.starts) > 1 and turns.no_change_probability >= MOST_NO_CHANGE:
        caveats.append("a random walk explains these turns as well, so they may be chance")
    elif turns or (is_floored and settings.resolution is None):
        caveats.append(without_floor(found, verdict))
    if not (turns or settings.domain or settings.maximise_lines) and fine.probabilities.any():
        caveats.append(under_other_priors(found, fine))

    # The noise floor, the scales and the tempering only serve to choose the changes. The lines
    # are fitted to the values as they are.
    remarks = _remarks(found, is_skewed, bool(turns))
    cycle = found.fit.values
    if found.cycles:
        scaled = replace(whole, scales=found.problem.scales)
        cycle = fit_cycles(scaled, found.cycles, verdict.starts, parameters.gamma, base).values
    plain = whole.with_values(whole.values - cycle)
    if is_floored or remarks:
        finer = replace(plain, least_noise=ROUNDING, theta=verdict.parameters.theta)
        parameters = fit_given(finer, verdict.starts)
    fit_lines = joined_lines if continuous else separate_lines
    lines = fit_lines(plain.times, plain.values, starts, parameters.gamma)
    deviations = _deviations(plain, found, lines, starts, parameters)

    change_probability = np.zeros(len(times))
    change_probability[kept] = probabilities
    firsts = kept[starts]
    sizes = changes.sizes(lines, times[firsts], deviations, continuous)
    return Trend(
        segments=_segments(series, units, firsts, lines, deviations, sizes, change_probability),
        time_unit=time_unit,
        sigma2=settings.sigma2 or parameters.sigma2 * units.spread**2,
        gamma=parameters.gamma,
        theta=settings.theta or parameters.theta / step,
        resolution=whole.least_noise * units.spread if is_floored else None,
        log_likelihood=verdict.log_likelihood - len(kept) * math.log(units.spread),
        no_change_probability=verdict.no_change_probability,
        times=series.times,
        values=series.values,
        fitted=units.base + units.spread * lines.at(times, firsts),
        change_probability=change_probability,
        is_outlier=is_outlier,
        periods=tuple(float(cycle.period * step) for cycle in found.cycles),
        cycle=np.interp(times, plain.times, cycle) * units.spread if found.cycles else None,
        remarks=remarks,
        caveats=tuple(filter(None, caveats)),
        rows=series.rows,
        is_time_of_day=series.is_time_of_day,
    )


def _plan(
    times: Floats,
    step: float,
    time_unit: str | None,
    periods: Sequence[float] | None,
    settings: TrendSettings,
) -> Plan:
    """Which cycles to fit or to favour. A given period is the calendar's, if it is close to one."""
    day = UNITS_S["day"] / UNITS_S[time_unit] / step if time_unit else None
    calendar = [round(day * days, 9) for days in _CALENDAR_DAYS] if day else []
    given = None if periods is None else [period * mean_step(times) for period in periods]
    if given:
        if _FEWEST_GIVEN_CYCLES * max(given) > times[-1] + 1:
            raise InputError(
                f"a period must fit {_FEWEST_GIVEN_CYCLES:g} times into the series, "
                f"which is {times[-1] + 1:.0f} steps long"
            )
        given = [next((c for c in calendar if abs(c / p - 1) < _NEAR_PERIOD), p) for p in given]
    return Plan(np.zeros(len(times)), given, calendar, settings.even_noise)


def _screen(
    times: Floats, values: Floats, step: float, settings: TrendSettings, plan: Plan
) -> tuple[NDArray[np.bool_], bool]:
    """Which values are outliers, and whether the rest are skewed, once a rough cycle is out."""
    is_spike = noise.spikes(times, values)
    kept = np.flatnonzero(~is_spike | (is_spike.mean() > _RARE_SPIKES))
    problem, units = _standardise(times, values, kept, step, settings)
    plan = replace(plan, base=units.base[kept] / units.spread)
    adjusted = values
    if cycles := find_cycles(problem, plan, UNBROKEN):
        cycle = fit_cycles(problem, cycles, UNBROKEN, 0.5, plan.base).values
        adjusted = values - units.spread * np.interp(times, problem.times, cycle)
        is_spike = noise.spikes(times, adjusted) & (is_spike | (len(kept) == len(times)))
    is_skewed = not settings.even_noise and noise.is_skewed(values, adjusted)
    is_spike = noise.tail_spikes(adjusted) if is_skewed else is_spike
    return is_spike & settings.skip_outliers, is_skewed


def _standardise(
    times: Floats, values: Floats, kept: Rows, step: float, settings: TrendSettings
) -> tuple[Problem, _Units]:
    """Take out one line and divide by the spread about it, so that units cannot matter."""
    size = float(abs(values).max()) or 1.0
    t, x = times[kept] - times[kept].mean(), values[kept] / size
    centre, deviation = x.mean(), float(x.std()) * size
    slope = float(t @ (x - centre) / (t @ t)) * size
    base = centre * size + slope * (times - times[kept].mean())
    visible = max(deviation * min(_VISIBLE_SHARE, _LINE_RISE / len(t)), size * _LAST_DIGITS)
    resolution = visible if settings.resolution is None else settings.resolution
    residuals = (values - base)[kept]
    spread = max(float(np.std(residuals / size)) * size, _LEAST_SPREAD * visible)

    def scaled(key: str, value: float | None, unit: float) -> float | None:
        if value and not unit / _WIDEST_RATIO < value < unit * _WIDEST_RATIO:
            raise InputError(f"{key} is {value:g}, out of all proportion to this series")
        return value and value / unit

    typical_slope = SLOPE_RISE / min(float(times[-1]) + 1, _SLOPE_STEPS)
    problem = Problem(
        times[kept],
        residuals / spread,
        np.ones(len(kept)),
        sigma2=scaled("sigma2", settings.sigma2, spread**2),
        gamma=settings.gamma,
        theta=scaled("theta", settings.theta, 1 / step),
        domain=scaled("domain", settings.domain, spread) or LEVEL_RANGE,
        slope_spread=math.inf if settings.domain else typical_slope,
        least_noise=max(scaled("resolution", resolution, spread) or 0, ROUNDING),
        shortest=min(settings.shortest, len(kept)),
    )
    return problem, _Units(base, slope, spread, step)


def _remarks(found: Decomposition, is_skewed: bool, is_coarse: bool) -> tuple[str, ...]:
    """What the summary says about how the changes were chosen."""
    is_uneven = np.ptp(found.problem.scales) > 0
    remarks = {
        "the values are skewed, so large ones count for less in placing changes": is_skewed,
        "the noise's size varies, so loud stretches count for less": is_uneven and not is_coarse,
        "the cycle is irregular, so a change must show in whole cycles": found.is_irregular,
        "the series wanders or curves, so only main turns and sharp steps count": is_coarse,
    }
    return tuple(remark for remark, applies in remarks.items() if applies)


def _deviations(
    plain: Problem, found: Decomposition, lines: Lines, starts: Rows, parameters: Parameters
) -> Floats:
    """The standard deviation of each segment's errors: its own, if the noise's size varies."""
    rows, segment = len(plain.times), segment_of(starts, len(plain.times))
    variance = np.full(len(starts), parameters.variance * rows / (rows - found.fit.freedom))
    if np.ptp(found.problem.scales):
        residuals = plain.values - lines.at(plain.times, starts)
        power = Errors.of(plain.times, starts, parameters.gamma).shocks(residuals) ** 2
        own = np.bincount(segment, power / (power.mean() + 1e-300))
        variance *= (own + 1) / (np.bincount(segment) + 1)  # as if with one more, typical, row
    return np.sqrt(variance)


def _segments(
    series: Series,
    units: _Units,
    firsts: Rows,
    lines: Lines,
    deviations: Floats,
    sizes: changes.Sizes,
    change_probability: Floats,
) -> tuple[Segment, ...]:
    """The lines and their changes, in the user's units."""
    labels, lasts = series.labels(), np.append(firsts[1:], len(series.times)) - 1
    per_level, per_slope = units.spread, units.spread / units.step
    numbers = np.c_[
        units.base[firsts] + per_level * lines.level,
        units.base_slope / units.step + per_slope * lines.slope,
        per_level * deviations * np.sqrt(lines.level_variance),
        per_slope * deviations * np.sqrt(lines.slope_variance),
    ].tolist()
    amounts = (np.transpose(sizes) * [per_level, per_level, per_slope, per_slope]).tolist()
    spans = changes.intervals(change_probability, firsts)
    # A row has the fields of a `Segment` in order. All but the first gain those of their change.
    for row, amount, (low, high, probability) in zip(numbers[1:], amounts, spans, strict=True):
        row.extend([*amount, labels[low], labels[high], probability])
    return tuple(
        Segment(int(series.rows[first]), labels[first], labels[last], *row)
        for first, last, row in zip(firsts, lasts, numbers, strict=True)
    )
