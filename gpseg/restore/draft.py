"""A quick first fill, by linear prediction.

Each side is continued into the gap. A predictor fitted across that then joins the sides.
With the draft in place the sound can be transcribed, and its spectrum taken across the gaps.
"""

from itertools import chain

import numpy as np
from numba import njit

from gpseg.dsp.arrays import Floats, Mask, true_runs
from gpseg.dsp.prediction import RIDGE, interpolate
from gpseg.restore.gaps import Passage, Patch
from gpseg.restore.toeplitz import ToeplitzInverse, autocorrelation, levinson

# A predictor's order as a share of the samples that it is fitted to: one side, or the passage.
_SIDE_SHARE, _JOINT_SHARE = 0.4, 0.2
_MOST_GROWTH = 1.5  # a prediction may peak this many times as high as the side it continues


def draft(samples: Floats, passage: Passage) -> list[Patch]:
    """A patch for each of the passage's gaps, given its sound as (samples, channels)."""
    filled = {c: _draft(samples[:, c].copy(), passage.observed(c)) for c in passage.channels}
    return passage.patches(filled)


def _draft(sound: Floats, observed: Mask) -> Floats:
    """Fill one channel's gaps in place: by prediction, then by autoregressive interpolation."""
    holes = true_runs(~observed).tolist()
    edges = [0, *chain(*holes), len(sound)]
    for index in range(len(holes)):
        first, start, stop, last = edges[2 * index : 2 * index + 4]
        sound[start:stop] = predict_between(sound[first:start], sound[stop:last], stop - start)
    lags = autocorrelation(sound * np.hanning(len(sound)))[: int(_JOINT_SHARE * len(sound)) + 1]
    if lags[0] > 0:
        lags[0] *= 1 + RIDGE
        precision = autocorrelation(levinson(lags))
        for start, stop in holes:
            if stop - start < len(precision) <= min(start, len(sound) - stop):
                sound[start:stop] = interpolate(
                    sound, slice(start, stop), precision, _solve_toeplitz
                )
    return sound


def _solve_toeplitz(row: Floats, vector: Floats) -> Floats:
    return ToeplitzInverse(row) @ vector


def predict_between(before: Floats, after: Floats, length: int) -> Floats:
    """Each side continued across the gap, and the two crossfaded. One side may be empty."""
    fade_out = np.cos(np.pi / 2 * (np.arange(length) + 0.5) / length) ** 2
    weights = fade_out * len(before), (1 - fade_out) * len(after)
    forward, backward = _continue(before, length), _continue(after[::-1], length)[::-1]
    return (weights[0] * forward + weights[1] * backward) / (weights[0] + weights[1])


def _continue(known: Floats, length: int) -> Floats:
    """The ``length`` samples that linear prediction expects after ``known``."""
    if not len(known):
        return np.zeros(length)
    offset = known.mean()
    predicted = _burg(known - offset, int(_SIDE_SHARE * len(known)), length)
    # A very pure tone with one sample out of line gives a predictor that swells.
    most = _MOST_GROWTH * np.abs(known - offset).max()
    peak = np.abs(predicted).max()
    return offset + (predicted * most / peak if peak > most else predicted)


@njit(cache=True, fastmath=True)
def _burg(known: Floats, order: int, length: int) -> Floats:
    """The next ``length`` samples, by the predictor that Burg's method fits."""
    forward, backward, whitener = known.copy(), known.copy(), np.zeros(order + 1)
    whitener[0] = 1.0
    least = 0.0
    for m in range(1, order + 1):
        late = forward[m:]
        cross = energy = 0.0
        for i in range(len(late)):
            cross += late[i] * backward[i]
            energy += late[i] * late[i] + backward[i] * backward[i]
        least = max(least, 1e-10 * energy)
        if energy <= least:  # what is left is rounding error, which would make it unstable
            break
        reflection = -2 * cross / energy
        for i in range(len(late)):
            late[i], backward[i] = (
                late[i] + reflection * backward[i],
                backward[i] + reflection * late[i],
            )
        for i in range(m // 2 + 1):
            low, high = whitener[i], whitener[m - i]
            whitener[i], whitener[m - i] = low + reflection * high, high + reflection * low
    sound = np.zeros(order + length)
    for i in range(order):
        sound[i] = known[len(known) - order + i]
    for t in range(order, order + length):
        for i in range(1, order + 1):
            sound[t] -= whitener[i] * sound[t - i]
    return sound[order:]
