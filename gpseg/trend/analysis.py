"""From a series in the user's units to its trend, by way of one free of units."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from gpseg.dsp.arrays import Floats
from gpseg.errors import InputError
from gpseg.series import Segment, Series, Trend
from gpseg.trend.corners import find_corners
from gpseg.trend.learning import (
    UNBROKEN,
    Problem,
    fit_given,
    fit_parameters,
    no_change_probability,
)
from gpseg.trend.lines import joined_lines, separate_lines
from gpseg.trend.model import Parameters, Rows
from gpseg.trend.recursion import change_shares, sweep
from gpseg.trend.settings import TrendSettings

_EXACT_ROWS = 2000  # up to here the final sums are exact; longer series get as much work
_LEAST_DETAIL = 32  # see `recursion`

# The default prior, in spreads: standard deviations of the values about one line.
_LEVEL_RANGE = 10.0
_SLOPE_RISE, _SLOPE_STEPS = 30, 300  # a slope typically rises so far over the series, or so soon

# Changes are not sought in wiggles too small to see in a plot: this share of the values' standard
# deviation or, if that is less, about what a straight line through them moves in one row.
_VISIBLE_SHARE, _LINE_RISE = 0.005, 4
_LEAST_SPREAD = 10  # visible wiggles, so that a clean line still has a broad prior
_ROUNDING = 1e-7  # noise below this share is lost in the arithmetic
_LAST_DIGITS = 1e-14  # values that differ by less than this share are equal

_SPIKE_STEPS = 4  # an outlier stands this many typical steps from its neighbours' median
_MOST_DOUBT = 1 / 3  # changes are reported if "no change" is less likely than this
_WIDEST_RATIO = 1e30  # between a fixed parameter and the data's own scale


@dataclass(frozen=True, eq=False)
class _Units:
    """The user's values are ``base + spread * x``. The base rises by ``base_slope`` a step."""

    base: Floats
    base_slope: float
    spread: float


def analyse(series: Series, settings: TrendSettings, continuous: bool) -> Trend:
    """Fit the parameters, choose the changes, and fit the lines between them."""
    elapsed, time_unit = series.elapsed()
    step = float(np.median(np.diff(elapsed)))
    times = elapsed / step
    is_outlier = _spikes(times, series.values) & settings.skip_outliers
    kept = np.flatnonzero(~is_outlier)
    problem, units = _standardise(times, series.values, kept, step, settings)

    parameters, starts, shares, doubt, log_likelihood = _segment(problem, settings.maximise_lines)
    shares *= 1 - doubt
    breaks = starts
    if continuous and len(starts) > 1:
        starts, shares = find_corners(problem, parameters, breaks)
    noise = math.sqrt(parameters.sigma2) * (1 - parameters.gamma)
    is_floored = settings.sigma2 is None and noise < 1.001 * problem.least_noise
    if is_floored:  # the floor is for choosing changes; errors are reported as they are
        finer = replace(problem, least_noise=_ROUNDING, theta=parameters.theta)
        parameters = fit_given(finer, breaks)

    fit_lines = joined_lines if continuous else separate_lines
    lines = fit_lines(problem.times, problem.values, starts, parameters.gamma)
    firsts = kept[starts]
    owner = np.repeat(np.arange(len(firsts)), np.diff(firsts, append=len(times)))
    level = units.base[firsts] + units.spread * lines.level
    slope = (units.base_slope + units.spread * lines.slope) / step
    scale = units.spread * math.sqrt(parameters.variance)
    errors = scale * np.sqrt(lines.level_variance), scale * np.sqrt(lines.slope_variance) / step
    labels, lasts = series.labels(), np.append(firsts[1:], len(times)) - 1
    numbers = np.column_stack((level, slope, *errors)).tolist()
    change_probability = np.zeros(len(times))
    change_probability[kept] = shares
    return Trend(
        segments=tuple(
            Segment(int(series.rows[first]), labels[first], labels[last], *row)
            for first, last, row in zip(firsts, lasts, numbers, strict=True)
        ),
        time_unit=time_unit,
        sigma2=settings.sigma2 or parameters.sigma2 * units.spread**2,
        gamma=parameters.gamma,
        theta=settings.theta or parameters.theta / step,
        resolution=problem.least_noise * units.spread if is_floored else None,
        log_likelihood=log_likelihood - len(kept) * math.log(units.spread),
        no_change_probability=doubt,
        times=series.times,
        values=series.values,
        fitted=level[owner] + slope[owner] * (elapsed - elapsed[firsts][owner]),
        change_probability=change_probability,
        is_outlier=is_outlier,
    )


def _segment(problem: Problem, as_printed: bool) -> tuple[Parameters, Rows, Floats, float, float]:
    """Parameters, segments' starts, `change_shares`, P(no change), and the log likelihood."""
    rows = len(problem.times)
    unbroken = fit_given(problem, UNBROKEN)
    if rows < 2 * problem.shortest:
        likelihood = problem.log_likelihood(unbroken, problem.sweep(unbroken))
        return unbroken, UNBROKEN, np.zeros(rows), 1.0, likelihood
    fitted = fit_parameters(problem, unbroken)
    detail = max(_EXACT_ROWS**2 // rows, _LEAST_DETAIL)
    arguments = problem.times, problem.values, fitted, problem.shortest, detail
    swept = sweep(*arguments, as_printed)
    doubt = no_change_probability(problem, unbroken, fitted, swept)
    chosen = (fitted, swept.starts) if as_printed or doubt < _MOST_DOUBT else (unbroken, UNBROKEN)
    return *chosen, change_shares(*arguments, swept), doubt, problem.log_likelihood(fitted, swept)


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

    typical_slope = _SLOPE_RISE / min(float(times[-1]) + 1, _SLOPE_STEPS)
    problem = Problem(
        times[kept],
        residuals / spread,
        sigma2=scaled("sigma2", settings.sigma2, spread**2),
        gamma=settings.gamma,
        theta=scaled("theta", settings.theta, 1 / step),
        domain=scaled("domain", settings.domain, spread) or _LEVEL_RANGE,
        slope_spread=math.inf if settings.domain else typical_slope,
        least_noise=max(scaled("resolution", resolution, spread) or 0, _ROUNDING),
        shortest=min(settings.shortest, len(kept)),
    )
    return problem, _Units(base, slope, spread)


def _spikes(times: Floats, values: Floats) -> NDArray[np.bool_]:
    """Values far from the median of the five around them. A step or a corner is not among them."""
    is_spike = np.zeros(len(values), np.bool_)
    if len(values) >= 20:  # enough to tell what a typical step is
        level = values - np.median(np.diff(values) / np.diff(times)) * times
        low, high = np.percentile(np.diff(level), [10, 90])  # 2.56 deviations apart, if normal
        typical = max((high - low) / 2.56, _ROUNDING * np.ptp(values))
        medians = np.median(sliding_window_view(level, 5), axis=1)
        is_spike[2:-2] = abs(level[2:-2] - medians) > _SPIKE_STEPS * typical
    return is_spike
