"""The source-filter model of one voiced frame, and its prior.

The expected power at frequency f is ``source(f) * resonators(f) + floor``. The source is periodic,
so it is measured on its harmonics and, more weakly, half-way between them. Its log spectrum is a
smooth Gaussian process, written in a few basis functions.

A frame's parameters are one vector: the log frequency of each resonator, the log bandwidth of
each, the weight of each basis function, and the log floor.
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from gpseg.dsp.arrays import Floats, Mask

RATE = 16_000
HOP = 160
FFT_SIZE = 2048
FREQUENCIES_HZ = np.linspace(0, RATE / 2, FFT_SIZE // 2 + 1)

_WINDOW_PERIODS = 6
_BIN_TOPS_HZ = FREQUENCIES_HZ + FREQUENCIES_HZ[1] / 2
_PITCH_STEP = 0.003  # in log frequency: frames this close in pitch are measured at the same points
_GAP_WIDTH = 0.16  # the share of the space between two harmonics that is free of both

# How many independent observations a harmonic is worth. High ones stray further from the model.
_HARMONIC_WEIGHT, _HALF_WEIGHT_HZ = 2.2, 2700
_GAP_WEIGHT = 0.1  # of the gap between two harmonics, relative to a harmonic's

# A uniform tube resonates at 1/2, 3/2, 5/2... of a spacing that is wider in a shorter tube. Higher
# voices tend to come from shorter ones, but no shorter than a child's.
_SPACING_HZ, _AT_F0_HZ, _SPACING_EXPONENT, _CHILD_F0_HZ = 1150, 200, 0.25, 280
# Any adult can creak, so below a man's pitch the tube goes back to one of middling length.
_CREAK_HZ, _MAN_F0_HZ, _ADULT_F0_HZ = 70, 100, 150
_LENGTH_SPREAD = 0.08  # spreads are standard deviations of natural logarithms
_FREQUENCY_SPREADS = (0.35, 0.3, 0.2, 0.09)  # F1, F2, F3, and all above
_BANDWIDTHS_HZ = (130, 160, 260, 330)
_BANDWIDTH_SPREADS = (0.6, 0.8, 0.8, 0.5)

# The source: the mean and spread of the weight of each row of `source_basis`.
_BUMPS_HZ, _BUMP_WIDTH = np.array([300, 600, 1200, 2400, 4800]), 0.75
_SOURCE_PRIOR = np.array([
    (-3, 30),  # level
    (-1, 1),  # slope against log frequency
    (2, 3),  # curvature: the skirts of the resonances above the band
    (0, 0.6),  # the first harmonic, which breathy voices raise
    (-3, 3), (1, 1),  # level and slope of the noise between the harmonics
    (0, 1), (0.5, 1), (-0.5, 1), (0, 1), (0, 1),  # bumps: a glottal pulse falls fastest near 1 kHz
])  # fmt: skip
_FLOOR_PRIOR = (-14, 3)  # the log floor's mean and spread, relative to the strongest harmonic


class Observation(NamedTuple):
    """A frame's power on its harmonics and then in the gaps above them, the largest being 1.

    Each point has the cosine of its angular frequency, a weight, and a column of `source_basis`.
    """

    cosine: Floats
    power: Floats
    weight: Floats
    basis: Floats

    def on_harmonics(self) -> "Observation":
        """Without the gaps: half the work, and enough to tell which peak is which formant."""
        return Observation(*(part[..., : len(self.power) // 2].copy() for part in self))


def resonator_count(band_hz: float) -> int:
    """As many resonances as a tube of middling length has in the band, and at least three."""
    return max(3, math.ceil(band_hz / _SPACING_HZ))


def reach(f0_hz: float) -> int:
    """How many samples either side of its centre a frame takes in."""
    return min(round(_WINDOW_PERIODS * RATE / f0_hz / 2), FFT_SIZE // 2 - 1)


def power_spectrum(samples: Floats) -> Floats:
    """A frame's power at `FREQUENCIES_HZ`, which sums to its mean square."""
    window = _window(len(samples))
    spectrum = np.fft.rfft((samples - samples @ window / window.sum()) * window, FFT_SIZE)
    return (spectrum.real**2 + spectrum.imag**2) * (2 / FFT_SIZE / (window @ window))


def harmonics_hz(f0_hz: float, band_hz: float) -> Floats:
    """The harmonics that lie in the band."""
    return f0_hz * np.arange(1, max(band_hz // f0_hz, 1) + 1, dtype=np.float64)


def observe(samples: Floats, f0_hz: float, band_hz: float) -> tuple[Observation, float]:
    """Measure one frame. Also gives the factor that turns its powers back into mean squares."""
    edges_hz, width, layout = _layout(round(math.log(f0_hz) / _PITCH_STEP), band_hz)
    below, above = np.interp(edges_hz, _BIN_TOPS_HZ, power_spectrum(samples).cumsum())
    power = (above - below) / width
    scale = power.max() + 1e-30
    return layout._replace(power=power / scale + 1e-12), scale


@lru_cache(maxsize=1000)
def _layout(pitch_steps: int, band_hz: float) -> tuple[Floats, Floats, Observation]:
    """What depends on the pitch alone: each point's edges and width, and an empty observation."""
    f0_hz = math.exp(pitch_steps * _PITCH_STEP)
    on = harmonics_hz(f0_hz, band_hz)
    frequency_hz = np.concatenate((on, on + f0_hz / 2))
    is_gap = np.arange(len(frequency_hz)) >= len(on)
    width = np.where(is_gap, _GAP_WIDTH, 1)
    edges_hz = frequency_hz + np.multiply.outer((-f0_hz / 2, f0_hz / 2), width)
    weight = np.where(is_gap, _GAP_WEIGHT, 1) / (1 + (frequency_hz / _HALF_WEIGHT_HZ) ** 2)
    cosine, basis = np.cos(2 * np.pi / RATE * frequency_hz), source_basis(frequency_hz, is_gap)
    return edges_hz, width, Observation(cosine, 0 * cosine, _HARMONIC_WEIGHT * weight, basis)


def source_basis(frequency_hz: Floats, is_gap: Mask | bool = False) -> Floats:
    """The source's basis functions, as (functions, frequencies). The first frequency is F0."""
    log_f = np.log(frequency_hz / 500)
    basis = np.zeros((len(_SOURCE_PRIOR), len(log_f)))
    basis[0], basis[1], basis[2], basis[3, 0] = 1, log_f, (frequency_hz / 5000) ** 2, 1
    basis[4], basis[5] = is_gap, is_gap * log_f
    basis[6:] = np.exp(-0.5 * (np.log(frequency_hz / _BUMPS_HZ[:, None]) / _BUMP_WIDTH) ** 2)
    return basis


def prior_mean(f0_hz: float, resonators: int) -> Floats:
    """The parameters of a neutral vowel at this pitch."""
    mean = _prior(resonators)[0].copy()
    if f0_hz < _MAN_F0_HZ:
        f0_hz = float(np.interp(f0_hz, (_CREAK_HZ, _MAN_F0_HZ), (_ADULT_F0_HZ, _MAN_F0_HZ)))
    mean[:resonators] += _SPACING_EXPONENT * math.log(min(f0_hz, _CHILD_F0_HZ) / _AT_F0_HZ)
    return mean


def prior_precision(resonators: int) -> Floats:
    """The inverse covariance of the parameters. The tube's length moves all formants together."""
    return _prior(resonators)[1]


def envelope(parameters: Floats, resonators: int, frequency_hz: Floats) -> Floats:
    """The power that the model gives a harmonic at each frequency, the first being the lowest."""
    centre_hz, bandwidth_hz = np.exp(parameters[: 2 * resonators]).reshape(2, -1, 1)
    pole = np.exp((2j * centre_hz - bandwidth_hz) * np.pi / RATE)
    delay = np.exp(-2j * np.pi * frequency_hz / RATE)
    gains = abs(1 - pole) ** 2 / abs((1 - pole * delay) * (1 - pole.conj() * delay))
    source = np.exp(parameters[2 * resonators : -1] @ source_basis(frequency_hz))
    return source * gains.prod(axis=0) ** 2 + np.exp(parameters[-1])


@cache
def _prior(resonators: int) -> tuple[Floats, Floats]:
    """The prior's mean at a pitch of `_AT_F0_HZ`, and its precision."""
    rank = np.minimum(np.arange(resonators), 3)
    tube_hz = (np.arange(resonators) + 0.5) * _SPACING_HZ
    frequencies = np.c_[np.log(tube_hz), np.take(_FREQUENCY_SPREADS, rank)]
    bandwidths = np.c_[np.log(_BANDWIDTHS_HZ), _BANDWIDTH_SPREADS][rank]
    mean, spread = np.vstack((frequencies, bandwidths, _SOURCE_PRIOR, _FLOOR_PRIOR)).T
    covariance = np.diag(spread**2)
    covariance[:resonators, :resonators] += _LENGTH_SPREAD**2
    return mean, np.linalg.inv(covariance)


@cache
def _window(length: int) -> Floats:
    return np.blackman(length)
