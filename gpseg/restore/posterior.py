"""The posterior of a change-window process at the samples that were not observed (eq. 8).

The covariance is a sum of Toeplitz matrices, each scaled on both sides by its window (eq. 11), so
a product with it costs a few FFTs, and conjugate gradients never form it. They are preconditioned
by cutting the samples at every gap and onset, and solving each chunk as if it were stationary.
"""

from itertools import pairwise

import numpy as np
from scipy import fft

from gpseg.dsp.arrays import Floats, Mask
from gpseg.restore.toeplitz import ToeplitzInverse, fft_length, spectrum

_TOLERANCE = 2e-4  # the solve ends when the whitened residual has fallen to this share
_MOST_STEPS = 300  # bounds the time where several notes start close together


class Posterior:
    """A process conditioned on some of its samples.

    Args:
        windows: The change-windows, as (components, samples).
        kernels: Each component's covariance at lags 0, 1, ..., noise included; the same shape.
        observed: Which samples are known.
        tolerance: The relative residual at which conjugate gradients stop.
    """

    def __init__(
        self, windows: Floats, kernels: Floats, observed: Mask, tolerance: float = _TOLERANCE
    ) -> None:
        self._windows, self._observed, self._tolerance = windows, observed, tolerance
        self._size = fft_length(len(observed))
        self._spectra = spectrum(kernels, self._size)
        edges = np.flatnonzero(np.diff(observed)) + 1
        cuts = sorted({0, len(observed), *edges, *(windows > 0).argmax(axis=1)})
        self._chunks = [
            (slice(a, b), ToeplitzInverse(np.mean(windows[:, a:b] ** 2, 1) @ kernels[:, : b - a]))
            for a, b in pairwise(cuts)
            if observed[a]
        ]

    def mean(self, samples: Floats) -> Floats:
        """``samples``, with each one that was not observed replaced by its posterior mean."""
        return np.where(self._observed, samples, self._times_covariance(self._solve(samples)))

    def deviation(self, index: int) -> float:
        """The posterior standard deviation of one sample, at the cost of a `mean`."""
        column = self._times_covariance(np.eye(1, len(self._observed), index)[0])
        return float(np.sqrt(max(column[index] - column @ self._solve(column), 0)))

    def _times_covariance(self, vector: Floats) -> Floats:
        """The product of the covariance matrix and ``vector``."""
        filtered = fft.irfft(self._spectra * fft.rfft(self._windows * vector, self._size))
        return np.einsum("cn,cn->n", self._windows, filtered[:, : len(vector)])

    def _precondition(self, vector: Floats) -> Floats:
        result = np.zeros_like(vector)
        for chunk, inverse in self._chunks:
            result[chunk] = inverse @ vector[chunk]
        return result

    def _solve(self, samples: Floats) -> Floats:
        """``K⁻¹y`` over the observed samples, and zero elsewhere."""
        solution = np.zeros(len(samples))
        residual = np.where(self._observed, samples, 0)
        direction = self._precondition(residual)
        energy = residual @ direction
        goal = self._tolerance**2 * energy
        for _ in range(_MOST_STEPS):
            if energy <= goal:
                break
            image = self._times_covariance(direction) * self._observed
            stride = energy / (direction @ image)
            solution += stride * direction
            residual -= stride * image
            whitened = self._precondition(residual)
            energy, previous = residual @ whitened, energy
            direction = whitened + energy / previous * direction
        return solution
