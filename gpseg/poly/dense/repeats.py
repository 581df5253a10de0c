"""A band repeats itself, so what happens a beat or a bar away is evidence for what happens now."""

import numpy as np

from gpseg.dsp.arrays import TINY, Floats
from gpseg.dsp.running import running_max, running_mean

_SHORTEST_LAG, _LONGEST_LAG = 9, 400  # rows
_TREND_ROWS = 25  # each side: what changes more slowly than this is no rhythm
_PEAK_ROWS = 3  # each side


def at_repeats(values: Floats, count: int) -> Floats:
    """For each row, a mean of the rows that lie a period before and after it, and never its own.

    The periods are the ``count`` highest peaks of the autocorrelation, summed over the columns,
    and each counts as its peak is high. The result is 0 where nothing repeats.
    """
    rhythm = values - running_mean(values, _TREND_ROWS, _TREND_ROWS)
    size = 1 << (len(values) + _LONGEST_LAG).bit_length()
    power = (abs(np.fft.rfft(rhythm, size, axis=0)) ** 2).sum(axis=1)
    likeness = np.fft.irfft(power)[: min(_LONGEST_LAG, len(values))]
    likeness /= likeness[0] + TINY
    lags = np.flatnonzero(likeness >= running_max(likeness, _PEAK_ROWS, _PEAK_ROWS))
    lags = lags[(lags >= _SHORTEST_LAG) & (likeness[lags] > 0)]
    total, weight = np.zeros_like(values), np.full((len(values), 1), 1e-3, values.dtype)
    for lag in lags[np.argsort(-likeness[lags])[:count]]:
        for here, there in (np.s_[lag:, :-lag], np.s_[:-lag, lag:]):
            total[here] += values[there] * float(likeness[lag])
            weight[here] += likeness[lag]
    return total / weight
