"""Hyperparameters by marginal likelihood (eq. 7), in Whittle's form.

Every kernel here is a sum of fixed shapes with non-negative variances, so fitting a length scale
or a brightness is choosing among shapes. The likelihood compares tapered periodograms with their
exact expectations under the model, windows and tapers included. Multiplicative updates raise it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from gpseg.dsp.arrays import Floats
from gpseg.restore.toeplitz import autocorrelation, fft_length, spectrum

_ROUNDS = 8  # of multiplicative updates; more begin to fit the noise
_NUGGET = 1e-10  # white noise, relative to the highest peak, that keeps every solve well posed
_LARGEST_STEP = 100.0  # the factor by which one round may change a weight


@dataclass
class Component:
    """One change-window, and the stationary kernel under it.

    Attributes:
        window: Its height at each of n samples.
        shapes: Whole kernels, as (shapes, n lags), with one of ``variances`` each.
        envelopes: Kernels, as (envelopes, n lags), to be multiplied by a cosine of each frequency.
        powers: The weights of those products, as (envelopes, frequencies). A zero stays zero.
    """

    window: Floats
    shapes: Floats
    variances: Floats
    envelopes: Floats
    powers: Floats

    def kernel(self) -> Floats:
        """The covariance at each of the n lags: the weighted sum of all shapes and products."""
        cosines = fft.irfft(self.powers)[:, : len(self.window)]
        return self.variances @ self.shapes + np.sum(cosines * self.envelopes, axis=0)


def periodograms(samples: Floats, tapers: Floats) -> Floats:
    """The power under each taper, as (tapers, bins), with a floor just above rounding error."""
    power = np.abs(fft.rfft(tapers * samples, fft_length(len(samples)))) ** 2
    return power + _NUGGET * power.max() + 1e-100


def fit(
    components: Sequence[Component], samples: Floats, tapers: Floats, rounds: int = _ROUNDS
) -> Floats:
    """Update the components' weights in place, and return their kernels as (components, lags).

    ``tapers`` are (tapers, samples), each of unit energy. The first component's window must be
    open throughout, because the nugget is added to its kernel.
    """
    n, size = len(samples), fft_length(len(samples))
    power = periodograms(samples, tapers)
    nugget = _NUGGET * power.max()
    overlaps = np.array([autocorrelation(part.window * tapers) for part in components])

    def kernels() -> Floats:
        rows = np.array([part.kernel() for part in components])
        rows[0, 0] += nugget
        return rows

    for _ in range(rounds):
        expected = spectrum(np.einsum("cn,ctn->tn", kernels(), overlaps), size).clip(nugget)
        # The gradient with respect to a kernel is the difference of these two, lag by lag.
        halves = fft.irfft([power / expected / expected, 1 / expected])[..., :n]
        for part, overlap in zip(components, overlaps, strict=True):
            pull = np.einsum("htn,tn->hn", halves, overlap)
            part.variances *= _step(2 * pull @ part.shapes.T - pull[:, :1] * part.shapes[:, 0])
            part.powers *= _step(spectrum(pull[:, None] * part.envelopes, size))
    return kernels()


def _step(halves: Floats) -> Floats:
    """The factor for each weight: the ratio of its gradient's halves, or 1 if either is not > 0."""
    up, down = halves
    ratio = np.divide(up, down, out=np.ones_like(up), where=(up > 0) & (down > 0))
    return ratio.clip(1 / _LARGEST_STEP, _LARGEST_STEP)
