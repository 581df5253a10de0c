"""How badly a spectrum explains a stretch of sound (thesis 3.1.3 and 3.3).

An energy is twice a negative log probability, at the best amplitude and filter, without the terms
that are the same for every sample. Lower is better, and the scale of the spectrum is immaterial.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numba import njit
from numpy.typing import NDArray

from gpseg.models.lambert import fast_log, lambert_w

EnergyName = Literal["gaussian", "gamma-gaussian", "log-gaussian"]
Spectra = NDArray[np.float32]

_TINY = np.float32(1e-30)


@dataclass(frozen=True)
class Energy:
    """One of the three energies.

    Attributes:
        name: ``gaussian`` holds a sound to its template (eq. 46). The others let a random filter
            bend the template, under a Gamma prior (eq. 58) or a log-Gaussian one (eq. 60).
        a: The Gamma prior's shape.
        b: The Gamma prior's rate, or the log-Gaussian prior's variance.
        iterations: How many times filter and amplitude are fitted in turn.
    """

    name: EnergyName = "gaussian"
    a: float = 5.0
    b: float = 1.0
    iterations: int = 4

    def __call__(self, power: Spectra, spectra: Spectra, counts: Spectra) -> NDArray[np.float64]:
        """The energy of one periodogram under each row of ``spectra``.

        Args:
            power: Shape (frequencies,), not all zero.
            spectra: Shape (candidates, frequencies), positive.
            counts: How many eigenvalues each frequency stands for. They sum to the length.
        """
        if self.name == "gamma-gaussian":
            return _gamma_gaussian(power, spectra, counts, self.a, self.b, self.iterations)
        if self.name == "log-gaussian" and self.b > 0:
            return _log_gaussian(power, spectra, counts, self.b, self.iterations)
        return _gaussian(power, spectra, counts)


@njit(cache=True, fastmath=True, error_model="numpy", nogil=True)
def _compare(
    power: Spectra, spectrum: Spectra, counts: Spectra, ratio: Spectra
) -> tuple[float, float, float]:
    """Fill ``ratio`` with power over spectrum. Return n + 1, eq. 46's σ², and Σ log μ."""
    length = form = log_det = np.float32(0)
    for k in range(len(power)):
        ratio[k] = power[k] / spectrum[k]
        length += counts[k]
        form += counts[k] * ratio[k]
        log_det += counts[k] * fast_log(spectrum[k])
    return float(length) + 1, float(form) / (float(length) + 1), float(log_det)


@njit(cache=True, nogil=True)
def _gaussian(power: Spectra, spectra: Spectra, counts: Spectra) -> NDArray[np.float64]:
    energies, ratio = np.empty(len(spectra)), np.empty_like(power)
    for row in range(len(spectra)):
        size, variance, log_det = _compare(power, spectra[row], counts, ratio)
        energies[row] = size * np.log(variance) + log_det
    return energies


@njit(cache=True, fastmath=True, error_model="numpy", nogil=True)
def _gamma_gaussian(
    power: Spectra, spectra: Spectra, counts: Spectra, a: float, b: float, iterations: int
) -> NDArray[np.float64]:
    """The filter is ``τ = (a / b) / (1 + x)``, with ``x = ratio / 2bσ²``."""
    energies, ratio = np.empty(len(spectra)), np.empty_like(power)
    one = np.float32(1)
    for row in range(len(spectra)):
        size, variance, log_det = _compare(power, spectra[row], counts, ratio)
        for _ in range(iterations):
            scale, total = np.float32(1 / (2 * b * variance)), np.float32(0)
            for k in range(len(ratio)):
                total += counts[k] * ratio[k] / (one + scale * ratio[k])
            variance = a / b * float(total) / size
        scale, total = np.float32(1 / (2 * b * variance)), np.float32(0)
        for k in range(len(ratio)):
            total += counts[k] * fast_log(one + scale * ratio[k])
        log_filter = (size - 1) * np.log(a / b) - float(total)
        energies[row] = size * np.log(variance) + log_det - 2 * a * log_filter
    return energies


@njit(cache=True, fastmath=True, error_model="numpy", nogil=True)
def _log_gaussian(
    power: Spectra, spectra: Spectra, counts: Spectra, b: float, iterations: int
) -> NDArray[np.float64]:
    """The filter is ``τ = exp(-W(x))``, with ``x = b ratio / 2σ²``; so ``τ x = W(x)``."""
    energies, ratio = np.empty(len(spectra)), np.empty_like(power)
    for row in range(len(spectra)):
        size, variance, log_det = _compare(power, spectra[row], counts, ratio)
        squares = np.float32(0)
        for _ in range(iterations):
            scale = np.float32(b / (2 * variance))
            total = squares = np.float32(0)
            for k in range(len(ratio)):
                w = lambert_w(scale * ratio[k] + _TINY)
                total += counts[k] * w
                squares += counts[k] * w * w
            variance *= 2 * float(total) / (b * size)
        energies[row] = size * np.log(variance) + log_det + float(squares) / b
    return energies
