"""The thesis's procedure for one vowel (section 2.2.3): three formants, each on a harmonic.

First α and β maximise the likelihood summed over whole periods, and the likeliest period is taken.
Then α, β and the three radii maximise it summed over every rising triple of harmonics.
"""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from gpseg.dsp.arrays import Floats
from gpseg.models import circulant
from gpseg.models.determinants import periodic_log_det

RATE = 8192
BAND_HZ = 4000.0

_MOST_HARMONICS = 31
_LOG_RATIO_BOUNDS = -5.0, 12.0  # of α to β
_RADIUS_BOUNDS = 0.3, 0.998
_TAPS = 7  # of three resonators in a row


@dataclass(frozen=True)
class PublishedFit:
    """The fitted model of samples at `RATE`: periodic white noise through three resonators.

    Attributes:
        period: In samples.
        harmonics: The number of the harmonic on which each resonator lies.
        radii: Each resonator's pole radius.
    """

    period: int
    alpha: float
    beta: float
    harmonics: tuple[int, ...]
    radii: tuple[float, ...]

    def measures(self) -> Floats:
        """F0, F1 to F3 and B1 to B3, in Hz."""
        frequencies = RATE / self.period * np.array([1, *self.harmonics])
        return np.append(frequencies, -RATE / np.pi * np.log(self.radii))

    def envelope(self, frequency_hz: Floats) -> Floats:
        """The mean square of a harmonic at each frequency."""
        cycles = np.array([self.harmonics]) / self.period
        taps = _filters(cycles, np.array(self.radii))[0]
        response = np.polyval(taps, np.exp(2j * np.pi * frequency_hz / RATE))
        source_variance = 1 / math.sqrt(self.beta * (self.beta + 4 * self.alpha))
        return 2 * source_variance / self.period / (response.real**2 + response.imag**2)


def fit_published(samples: Floats, f0_min: float, f0_max: float) -> PublishedFit:
    """Fit samples that are not all equal, and hold at least two periods of ``f0_min``."""
    from scipy.optimize import minimize
    from scipy.special import logsumexp

    length, deviation = len(samples), samples.std()
    lagged = np.fft.irfft(circulant.periodogram((samples - samples.mean()) / deviation), length)
    lagged *= length  # the circular autocorrelation

    def log_likelihoods(
        periods: NDArray[np.intp], ratio: float, taps: Floats
    ) -> tuple[Floats, float]:
        """The log likelihood for each period or each row of ``taps``, at α = ``ratio`` × β.

        Also gives β. It is the best for the likeliest term, which dominates their sum.
        """
        lags = np.subtract.outer(np.arange(taps.shape[1]), np.arange(taps.shape[1]))
        ahead, behind = (
            lagged[(lags + sign * periods[:, None, None]) % length] for sign in (1, -1)
        )
        source = (1 + 2 * ratio) * lagged[lags] - ratio * (ahead + behind)
        energy = np.sum(taps @ source * taps, axis=-1).ravel()
        beta = length / energy.min()
        log_det = periodic_log_det(length, periods, ratio) + length * math.log(beta)
        return (log_det - beta * energy) / 2, beta

    periods = np.arange(round(RATE / f0_max), round(RATE / f0_min) + 1)
    unfiltered = np.ones((1, 1))

    def source_cost(x: Floats) -> float:
        return -logsumexp(log_likelihoods(periods, math.exp(x[0]), unfiltered)[0]) / length

    log_ratio = minimize(source_cost, [2.0], bounds=[_LOG_RATIO_BOUNDS]).x[0]
    period = periods[[log_likelihoods(periods, math.exp(log_ratio), unfiltered)[0].argmax()]]
    highest = min(int(BAND_HZ * period[0] / RATE), _MOST_HARMONICS)
    triples = np.array(list(combinations(range(1, highest + 1), 3)))

    def over_triples(x: Floats) -> tuple[Floats, float]:
        cycles, radii = triples / period[0], x[1:]
        scores, beta = log_likelihoods(period, math.exp(x[0]), _filters(cycles, radii))
        wrapped = radii**length * np.exp(2j * np.pi * cycles * length)  # eq. 27, off the DFT's grid
        return scores + 2 * np.log(abs(1 - wrapped)).sum(axis=1), beta

    best = minimize(
        lambda x: -logsumexp(over_triples(x)[0]) / length,
        [log_ratio, 0.9, 0.9, 0.9],
        bounds=[_LOG_RATIO_BOUNDS, *[_RADIUS_BOUNDS] * 3],
    ).x
    scores, beta = over_triples(best)
    beta /= float(deviation) ** 2
    harmonics, radii = tuple(triples[scores.argmax()].tolist()), tuple(best[1:].tolist())
    return PublishedFit(int(period[0]), beta * math.exp(best[0]), beta, harmonics, radii)


def _filters(cycles: Floats, radii: Floats) -> Floats:
    """The taps that undo three resonators, for each row of their frequencies."""
    taps = np.zeros((len(cycles), _TAPS))
    taps[:, 0] = 1
    for cosine, radius in zip(np.cos(2 * np.pi * cycles.T), radii, strict=True):
        once, twice = np.roll(taps, 1, axis=1), np.roll(taps, 2, axis=1)
        taps += radius**2 * twice - 2 * radius * cosine[:, None] * once
    return taps
