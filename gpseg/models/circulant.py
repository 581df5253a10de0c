"""Circulant Gaussian processes (thesis 1.3), and the sparse ones of sections 2.1 and 2.2.

A process on ``n`` samples is given by its spectrum: the expected value of :func:`periodogram` at
the ``n // 2 + 1`` frequencies of ``numpy.fft.rfftfreq(n)``. Its precision matrix has the
reciprocals as eigenvalues. A :class:`SparseModel` needs no Fourier transform at all.
"""

import cmath
import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpseg.dsp.arrays import Floats
from gpseg.models.determinants import difference_log_det, periodic_root


def periodogram(samples: ArrayLike) -> Floats:
    """The empirical spectrum ``|ŝ|²`` along the last axis, under the unitary transform."""
    return np.abs(np.fft.rfft(np.asarray(samples, dtype=np.float64), norm="ortho")) ** 2


def multiplicity(length: int) -> Floats:
    """How many of the ``length`` eigenvalues each frequency stands for: 1 at the ends, else 2."""
    counts = np.full(length // 2 + 1, 2.0)
    counts[0] = 1
    if length % 2 == 0:
        counts[-1] = 1
    return counts


def log_density(samples: Floats, spectrum: Floats) -> Floats:
    """The log of eq. 1 for zero mean, in O(n log n). Leading axes broadcast."""
    terms = np.log(2 * np.pi * spectrum) + periodogram(samples) / spectrum
    return -0.5 * terms @ multiplicity(samples.shape[-1])


def sample(spectrum: Floats, length: int, rng: np.random.Generator) -> Floats:
    """Draw ``length`` samples for each spectrum, by colouring white noise (section 1.3.3)."""
    white = rng.standard_normal((*spectrum.shape[:-1], length))
    return np.fft.irfft(np.fft.rfft(white) * np.sqrt(spectrum), length)


@dataclass(frozen=True)
class SparseModel:
    """A process that a few differences turn into white noise. Models compose with ``*``.

    Attributes:
        differences: The ``(lag, root)`` of each step ``x[k] - root * x[k - lag]``, taken around
            the circle. Complex roots come in conjugate pairs.
        scale: The precision of the white noise that is left.
    """

    differences: tuple[tuple[int, complex], ...] = ()
    scale: float = 1.0

    def __mul__(self, other: "SparseModel") -> "SparseModel":
        """One model filtered by the other: spectra multiply, as do precisions (eq. 28)."""
        return SparseModel(self.differences + other.differences, self.scale * other.scale)

    def spectrum(self, length: int) -> Floats:
        """The reciprocal eigenvalues of the precision on ``length`` samples."""
        delay = np.exp(-2j * np.pi * np.fft.rfftfreq(length))
        eigenvalues = np.full(len(delay), self.scale)
        for lag, root in self.differences:
            eigenvalues *= np.abs(1 - root * delay**lag) ** 2
        return 1 / eigenvalues

    def log_det(self, length: ArrayLike) -> Floats:
        """The exact log determinant of the precision, for each length."""
        total = np.multiply(length, math.log(self.scale))
        return total + sum(difference_log_det(length, *step) for step in self.differences)

    def quadratic_form(self, samples: Floats) -> Floats:
        """``sᵀQs`` along the last axis, in O(n)."""
        residual: NDArray[np.inexact] = samples
        for lag, root in self.differences:
            residual = residual - root * np.roll(residual, lag, axis=-1)
        return self.scale * np.sum(np.abs(residual) ** 2, axis=-1)

    def log_density(self, samples: Floats) -> Floats:
        """The log of eq. 1 for zero mean, in O(n)."""
        length = samples.shape[-1]
        normaliser = self.log_det(length) - length * math.log(2 * math.pi)
        return 0.5 * (normaliser - self.quadratic_form(samples))

    def lag_weights(self) -> dict[int, float]:
        """The ``w`` with ``sᵀQs = sum w[j] r[j]`` for circular autocorrelation ``r`` (eq. 19)."""
        row: dict[int, complex] = {0: self.scale}
        for lag, root in self.differences:
            product: dict[int, complex] = defaultdict(complex)
            for offset, value in row.items():
                product[offset] += value * (1 + abs(root) ** 2)
                product[offset + lag] -= value * root
                product[offset - lag] -= value * root.conjugate()
            row = product
        return {j: (2 if j else 1) * row[j].real for j in sorted(row) if j >= 0}


def periodic_white_noise(period: int, alpha: float, beta: float = 1.0) -> SparseModel:
    """Mumford and Desolneux's note (eq. 5): every harmonic, all equally loud."""
    root = periodic_root(alpha, beta)
    return SparseModel(((period, root),), beta / (1 - root) ** 2)


def odd_harmonics(half_period: int, alpha: float, beta: float = 1.0) -> SparseModel:
    """A tube closed at one end (eq. 24): the wave changes sign every half period."""
    root = periodic_root(alpha, beta)
    return SparseModel(((half_period, -root),), beta / (1 - root) ** 2)


def smoother(gamma: float) -> SparseModel:
    """The geometric smoother (eq. 15). Each further factor steepens the fall (eq. 21)."""
    return SparseModel(((1, gamma),), 1 / (1 - gamma) ** 2)


def periodic_brownian_motion(
    period: int, alpha: float, gamma: float, beta: float = 1.0
) -> SparseModel:
    """The thesis's note (eq. 19): harmonics that fall with frequency."""
    return periodic_white_noise(period, alpha, beta) * smoother(gamma)


def resonator(cycles_per_sample: float, radius: float) -> SparseModel:
    """A peak in the spectrum (section 2.2.3), sharper as ``radius`` nears 1.

    The filter's first coefficient is ``-2 R cos(2π f)``. The thesis prints it without the R,
    which its eqs. 26 and 27 need.
    """
    pole = cmath.rect(radius, 2 * math.pi * cycles_per_sample)
    return SparseModel(((1, pole), (1, pole.conjugate())))
