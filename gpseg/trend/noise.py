"""Noise that is not even and bell-shaped: spikes, a long upper tail, and a size that varies.

Each is judged from a value's near neighbours, so none depends on where the changes are put.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter, median_filter, uniform_filter1d

from gpseg.dsp.arrays import Floats

_FEWEST_ROWS = 20  # a shorter series does not show what is typical
_LOST_DIGITS = 1e-7  # steps below this share of the values' range are rounding error

_SPIKE_STEPS = 4  # an outlier stands this many typical steps from its neighbours' median
_TAIL_SPIKE = 10  # in a long tail, it rises this many times the 95th percentile of the rises

_MEDIAN_ROWS = 11  # the running median that a tail is measured from
_TAIL_SHARE = 0.02  # of the values at either extreme, which may be spikes and prove no skew
_LEAST_SKEW, _SURGE_SKEW = 0.7, 1.5  # the skewness that counts, in the noise and in the values
_IN_STEP = 0.5  # a rank correlation above which two things go together
_NEAR_ZERO = 4  # deviations of the noise, within which most skewed values lie
_BEND = 0.5  # of the typical amount: where `tempered` turns from straight to logarithmic
_FEWEST_EVENTS = 8  # values above zero, that a segment of skewed values should have room for

_SCALE_ROWS = (15, 31, 63, 127, 255, 1023, 4095)  # the windows tried for the noise's local size
_LEAST_GAIN = 6.0  # in log likelihood, for a size that varies over one that does not
_QUIETEST = 0.25  # the share of the mean size that is added everywhere, so that none is zero


def spikes(times: Floats, values: Floats) -> NDArray[np.bool_]:
    """Which values lie far from the median of the five around them. Steps and corners do not."""
    is_spike = np.zeros(len(values), np.bool_)
    if len(values) >= _FEWEST_ROWS:
        level = values - np.median(np.diff(values) / np.diff(times)) * times
        low, high = np.percentile(np.diff(level), [10, 90])  # 2.56 deviations apart, if normal
        typical = max((high - low) / 2.56, _LOST_DIGITS * np.ptp(values))
        is_spike[2:-2] = abs(level - median_filter(level, 5))[2:-2] > _SPIKE_STEPS * typical
    return is_spike


def is_skewed(values: Floats, adjusted: Floats) -> bool:
    """Whether the values are amounts near zero with a long upper tail, like rain or rare events.

    ``adjusted`` is the values less their cycles.
    """
    if len(values) < _FEWEST_ROWS or values.min() < 0:
        return False
    rises = adjusted - _running_median(adjusted)
    if np.mean(values == 0) > 0.5 and np.count_nonzero(rises > 0) >= 3:
        return True
    skew, deviation = _skew(rises)
    is_near_zero = np.quantile(values, 0.75) < _NEAR_ZERO * deviation
    return bool(is_near_zero and skew > _LEAST_SKEW) or _comes_in_surges(values)


def _comes_in_surges(values: Floats) -> bool:
    """Whether the values surge and fall back, with noise in proportion, as rivers do."""
    if _skew(values)[0] < _SURGE_SKEW:
        return False
    levels, steps = values[1:] + values[:-1], abs(np.diff(values))
    ranks = [column.argsort(kind="stable").argsort() for column in (levels, steps)]
    with_steps, with_time = np.corrcoef([*ranks, np.arange(len(steps))])[0, 1:]
    return bool(with_steps > _IN_STEP > abs(with_time))


def _skew(values: Floats) -> tuple[float, float]:
    """The skewness and the standard deviation, with the extremes drawn in."""
    bulk = np.clip(values, *np.quantile(values, [_TAIL_SHARE, 1 - _TAIL_SHARE]))
    deviation = float(bulk.std())
    return float(np.mean(((bulk - bulk.mean()) / (deviation or 1)) ** 3)), deviation


def tail_spikes(values: Floats) -> NDArray[np.bool_]:
    """Which values are far out even for a long tail."""
    rises = values - _running_median(values)
    usual = np.quantile(rises[rises > 0], 0.95, method="lower") if rises.max() > 0 else 0
    return rises > _TAIL_SPIKE * usual


def tempered(values: Floats) -> Floats:
    """Skewed values with their long tail drawn in, so that a few large ones make no change.

    This is a logarithm that is straight near zero, rescaled to the values' mean and deviation.
    """
    drawn = np.log1p(values / (_BEND * np.median(values[values > 0])))
    return values.mean() + (drawn - drawn.mean()) * values.std() / drawn.std()


def shortest_skewed(values: Floats) -> int:
    """The fewest rows in a segment of skewed values, for its mean to be close to normal."""
    return min(round(_FEWEST_EVENTS / np.mean(values > 0)), len(values) // 8)


def local_scales(times: Floats, values: Floats, least: float) -> Floats:
    """The size of the noise about each row, with a geometric mean of 1.

    It is the mean size of the steps between rows over a window. The window is the one that best
    predicts each step from the others, and all scales are 1 unless that beats one size throughout.
    Steps count as no smaller than ``least``.
    """
    scales, best = np.ones(len(values)), _LEAST_GAIN
    widths = [width for width in _SCALE_ROWS if 2 * width < len(values)]
    if not widths:
        return scales
    gaps = np.diff(times)
    slopes = median_filter(np.diff(values) / gaps, _SCALE_ROWS[1], mode="reflect")
    sizes = abs(np.diff(values) - slopes * gaps)
    # One large step may be a change, so it counts for no more than the largest near it.
    beside = np.arange(_SCALE_ROWS[1]) != _SCALE_ROWS[1] // 2
    sizes = np.minimum(sizes, maximum_filter(sizes, footprint=beside, mode="mirror"))
    if sizes.mean() <= _LOST_DIGITS * np.ptp(values):
        return scales
    sizes = np.maximum(sizes, least) + _QUIETEST * sizes.mean()
    even = math.log(sizes.mean()) + 1
    for width in widths:
        local = uniform_filter1d(sizes, width, mode="mirror")
        others = (local * width - sizes) / (width - 1)
        gain = float(np.sum(even - np.log(others) - sizes / others))  # Laplace's distribution
        if gain > best:
            # Where quiet meets loud, a mean across the two would be too small for the loud side.
            louder = maximum_filter(local, width // 2, mode="mirror")
            smooth = uniform_filter1d(louder, width // 2, mode="mirror")
            scales, best = np.append(smooth[0], smooth), gain
    return scales / np.exp(np.log(scales).mean())


def _running_median(values: Floats) -> Floats:
    return median_filter(values, _MEDIAN_ROWS, mode="mirror")
