"""The power spectrum that a note is expected to have (thesis 2.1, 2.2 and 3.3.1).

A template is a comb, which says where the partials are, times a smooth envelope, which says how
loud they are. Frequencies are in Hz and need not fall on a Fourier bin. ``alpha`` and ``gamma``
are in the thesis's units at 8 kHz whatever the rate of the recording, and its β is 1, so a
partial's peak is at most 1 before any resonance. All arguments broadcast against each other.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpseg.base.settings import TemplateName, TemplateSettings

THESIS_RATE = 8000
"""Samples per second at which the thesis states its parameters."""

_SMOOTHINGS = {"white": 0, "brownian": 1, "odd": 1, "flattened": 1, "smooth": 2}
_EVEN_RETURN_HZ = 1000.0  # where an even harmonic has half the power of an odd one
_FLAT_BELOW = 1.5  # harmonics: ``flattened`` has no peak below this


@dataclass(frozen=True)
class Template:
    """One family of note spectra.

    Attributes:
        name: ``white`` is periodic white noise (eq. 13), ``brownian`` the same smoothed once
            (eq. 19) and ``smooth`` twice (eq. 21). ``odd`` is ``brownian`` without its even
            harmonics (eq. 22), and ``flattened`` without its fundamental (section 3.3.1).
        alpha: How strictly periodic a note is. Troughs are ``1 + 4 alpha`` times below peaks.
        gamma: The smoother's coefficient, in [0, 1): how fast power falls with frequency.
        resonances: Centre and bandwidth in Hz of each resonator (section 2.2.3), below 4 kHz.
    """

    name: TemplateName = "brownian"
    alpha: float = TemplateSettings.alpha
    gamma: float = TemplateSettings.gamma
    resonances: tuple[tuple[float, float], ...] = ()

    def spectrum(self, frequency_hz: ArrayLike, f0_hz: ArrayLike) -> NDArray[np.float64]:
        """Expected power at ``frequency_hz`` of a note whose fundamental is ``f0_hz``."""
        return self.comb(np.divide(frequency_hz, f0_hz)) * self.envelope(frequency_hz)

    def partial_power(self, harmonic: ArrayLike, f0_hz: ArrayLike) -> NDArray[np.float64]:
        """The height of partial number ``harmonic`` (from 1), as power.

        This is `spectrum` at the partial, but for one departure. A real clarinet lacks only its
        low even harmonics, and a model that lacks them all takes the rest for a note an octave up.
        So under ``odd`` they return as frequency rises.
        """
        frequency_hz, comb = np.multiply(harmonic, f0_hz), self.comb(harmonic)
        if self.name == "odd":
            comb = np.maximum(comb, 1 - 1 / (1 + (frequency_hz / _EVEN_RETURN_HZ) ** 4))
        return comb * self.envelope(frequency_hz)

    def comb(self, harmonic: ArrayLike) -> NDArray[np.float64]:
        """The periodic factor, at a frequency given in multiples of the fundamental."""
        harmonic = np.asarray(harmonic, dtype=np.float64)
        if self.name == "odd":
            distance = np.cos(np.pi / 2 * harmonic) ** 2
        else:
            distance = np.sin(np.pi * harmonic) ** 2
        if self.name == "flattened":
            distance = np.where(harmonic < _FLAT_BELOW, 1.0, distance)
        return 1 / (1 + 4 * self.alpha * distance)

    def envelope(self, frequency_hz: ArrayLike) -> NDArray[np.float64]:
        """The smooth factor, 1 at 0 Hz.

        The thesis's filters end at 4 kHz. From there each smoother goes on falling by 6 dB an
        octave, as its continuous counterpart does (eq. 14), and each resonator stays level.
        """
        frequency_hz = np.abs(np.asarray(frequency_hz, dtype=np.float64))
        nyquist_hz = THESIS_RATE / 2
        angle = np.pi * np.minimum(frequency_hz / nyquist_hz, 1)
        smoother = _pole(self.gamma, angle) / _pole(self.gamma, 0.0)
        if self.gamma > 0:
            smoother = smoother / np.maximum(frequency_hz / nyquist_hz, 1) ** 2
        power = smoother ** _SMOOTHINGS[self.name]
        for centre_hz, bandwidth_hz in self.resonances:
            radius = math.exp(-math.pi * bandwidth_hz / THESIS_RATE)
            centre = math.pi * centre_hz / nyquist_hz
            pair = _pole(radius, angle - centre) * _pole(radius, angle + centre)
            power = power * pair / _pole(radius, centre) ** 2
        return power


def _pole(radius: float, angle: ArrayLike) -> NDArray[np.float64]:
    """The power gain of a one-pole filter, ``angle`` radians away from its pole."""
    return 1 / (1 + radius**2 - 2 * radius * np.cos(angle))
