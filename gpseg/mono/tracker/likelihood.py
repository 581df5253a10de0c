"""The likelihood of a frame's spectral peaks, with and without a pitch (Thornburg, chapter 4).

Heights are relative to the recording's highest peak. Densities are over frequency in hertz and
squared height.
"""

import math

import numpy as np
from scipy.special import i0e

from gpseg.dsp.arrays import Floats
from gpseg.mono.tracker.linkmaps import WAYS, sum_linkmaps

PEAKS, HARMONICS = 8, 10
BAND_HZ = (25.0, 5000.0)
AMPLITUDES = 10 ** (np.arange(-48, 1, 4) / 20)  # the reference amplitudes, from quiet to loud

SURVIVAL, SPURIOUS_RATE = 0.95, 3.0  # eqs. 4.13 and 4.14, at the values of section 4.6.1
NOISE_HZ, MISTUNING = 2.0, 0.012  # the two spreads of eq. 4.32, with p = 0
ROLL_OFF, HARMONIC_SPREAD, SPURIOUS_SPREAD = 0.6, 0.35, 0.3  # eqs. 4.34 and 4.37, over A0
_NOISE_SPREAD = 0.5  # of an unpitched frame's peaks, over its amplitude
TALLEST = 3.0  # no peak of a pitched frame is more than this times the reference amplitude


class PeakModel:
    """The harmonic templates of some fundamentals, and a way to sum over linkmaps."""

    def __init__(self, fundamentals_hz: Floats, way: str) -> None:
        numbers = np.arange(1, HARMONICS + 1)
        self._way = WAYS.index(way)
        self._means_hz = fundamentals_hz[:, None] * numbers
        self._spreads_hz = np.hypot(NOISE_HZ, MISTUNING * self._means_hz)
        self._harmonics = np.sum(self._means_hz < BAND_HZ[1], axis=1)
        self._centres = ROLL_OFF ** (numbers[:, None] - 1)
        is_uniform = way == "product"
        self._odds = np.ones(HARMONICS) if is_uniform else 1 / (SURVIVAL**-numbers - 1)
        self._by_count = [_count_prior(peaks, self._odds, is_uniform) for peaks in range(PEAKS + 1)]

    def pitched(self, peaks_hz: Floats, heights: Floats) -> Floats:
        """The log of eq. 4.7: (fundamentals, amplitudes). A frame with no peaks has no pitch."""
        if not len(heights):
            return np.full((len(self._means_hz), len(AMPLITUDES)), -np.inf)
        relative = np.minimum(heights[:, None] / AMPLITUDES, TALLEST)
        spurious = _log_noise(relative, SPURIOUS_SPREAD) + _log_place(peaks_hz)[:, None]
        harmonic = _log_rice(relative[:, None], self._centres, HARMONIC_SPREAD)
        totals = sum_linkmaps(
            self._way,
            peaks_hz,
            np.exp(harmonic - spurious[:, None]) * self._odds[:, None],
            self._means_hz,
            self._spreads_hz,
            self._harmonics,
            self._by_count[len(heights)],
        )
        all_spurious = spurious.sum(0) - 2 * len(heights) * np.log(AMPLITUDES)
        return np.log(totals) + np.where(relative.max(0) < TALLEST, all_spurious, -np.inf)


def unpitched(peaks_hz: Floats, heights: Floats) -> Floats:
    """The log likelihood that every peak is spurious, at each amplitude (section 4.3.4)."""
    return (
        _log_noise(heights[:, None], _NOISE_SPREAD * AMPLITUDES).sum(0) + _log_place(peaks_hz).sum()
    )


def _log_place(peaks_hz: Floats) -> Floats:
    """Half of spurious peaks are uniform in hertz (eq. 4.36), and half in octaves, as rumble is."""
    low, high = BAND_HZ
    return np.log((1 / (high - low) + 1 / (peaks_hz * math.log(high / low))) / 2)


def _log_noise(height: Floats, spread: Floats | float) -> Floats:
    """The log density of the squared height of a peak of noise: central χ² (eq. 4.37)."""
    return -np.log(2 * spread**2) - height**2 / (2 * spread**2)


def _log_rice(height: Floats, centre: Floats, spread: float) -> Floats:
    """The log density of the squared height of a sinusoid in noise: noncentral χ² (eq. 4.33)."""
    variance = spread**2
    scaled_bessel = i0e(height * centre / variance)
    return np.log(scaled_bessel / (2 * variance)) - (height - centre) ** 2 / (2 * variance)


def _count_prior(peaks: int, odds: Floats, is_uniform: bool) -> Floats:
    """A linkmap's prior (eq. 4.12), divided by the product of its harmonics' odds of survival.

    That depends only on the number of harmonics (row) and the number of links (column).
    """
    counts = range(peaks + 1)
    poisson = [SPURIOUS_RATE ** (peaks - m) / math.factorial(peaks - m) for m in counts]
    weights = np.ones(peaks + 1) if is_uniform else np.array(poisson)
    peak_choices = np.array([math.comb(peaks, m) for m in counts])
    harmonic_choices = np.eye(1, peaks + 1)[0]  # the total odds of all sets of each size
    rows = [weights / weights[0]]
    for odd in odds:
        harmonic_choices[1:] += odd * harmonic_choices[:-1]
        rows.append(weights / np.sum(weights * peak_choices * harmonic_choices))
    return np.array(rows)
