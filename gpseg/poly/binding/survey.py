"""What is measured before any chord is tried: a recording's level, mean spectrum and attacks."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpseg.base.threads import thread_map
from gpseg.dsp.arrays import TINY, Floats, split
from gpseg.dsp.loudness import measure_loudness
from gpseg.dsp.onsets import spectral_rise
from gpseg.dsp.running import running_max, running_median
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import spectra
from gpseg.models.templates import THESIS_RATE

WINDOW, HOP = 512, 80  # 64 ms every 10 ms
_BINS_HZ = np.fft.rfftfreq(WINDOW, 1 / THESIS_RATE)
_MEAN_FRAMES = 1000  # from all over the recording, that give its mean spectrum
_CHUNK = 2000  # frames in memory at once
_SMOOTHING_OCTAVES = 0.4  # the standard deviation of the smoothing
_SMOOTHING_KNEE_HZ = 100  # below it the smoothing is even in hertz, and above it in pitch
_GROWTH_KNEE_HZ = 500  # likewise for the weights of the bins in an attack
_AUDIBLE = 0.003  # of the loudness: a partial that grows below this amplitude is no attack
_LAG = 2  # frames over which growth is measured
_LEAST_GROWTH = 0.03  # nepers, on average over frequency
_OVER_MEDIAN, _MEDIAN_REACH = 1.3, 20  # an attack must also stand out from the 0.4 s around it
_SPACING = 5  # frames: the notes of a strum are one attack
_MARGIN = 200  # samples at each end that hold no attack, since an end is a boundary already


@dataclass(frozen=True)
class Survey:
    """A first look at a recording.

    Attributes:
        loudness: The root mean square of the loud passages; 0 if there are none.
        mean_spectrum: The smoothed mean power spectrum, evenly spaced from 0 to 4 kHz, at most 1.
        attacks: The samples at which the spectrum suddenly grows.
    """

    loudness: float
    mean_spectrum: NDArray[np.float64]
    attacks: NDArray[np.int64]


def survey(signal: Signal) -> Survey:
    """Measure a signal at 8 kHz. Silence has no attacks and a flat spectrum."""
    measured = measure_loudness(signal, WINDOW)
    if not measured.power:
        return Survey(0.0, np.ones(2), np.empty(0, np.int64))
    loudness = measured.power**0.5
    heights = np.abs(spectra(signal, measured.sample(_MEAN_FRAMES), WINDOW, WINDOW)) / loudness
    return Survey(loudness, _smoothed(np.sum(heights**2, axis=0)), _attacks(signal, loudness))


def _attacks(signal: Signal, loudness: float) -> NDArray[np.int64]:
    """The samples at which the spectral flux has a peak that stands out from its surroundings."""
    count = len(signal) // HOP + 1
    weights = 1 / (_BINS_HZ + _GROWTH_KNEE_HZ)

    def growth_in(chunk: range) -> Floats:
        frames = range(chunk.start - _LAG, chunk.stop)
        heights = np.abs(spectra(signal, frames, WINDOW, HOP)) / loudness
        rise = spectral_rise(heights, _AUDIBLE, back=_LAG, spread=1)
        return rise[_LAG:] @ weights / weights.sum()

    growth = np.concatenate(list(thread_map(growth_in, split(range(count), _CHUNK))))
    least = _OVER_MEDIAN * running_median(growth, _MEDIAN_REACH) + _LEAST_GROWTH
    peaks = np.flatnonzero((growth == running_max(growth, _SPACING, _SPACING)) & (growth > least))
    attacks = peaks * HOP + HOP // 2
    return attacks[(attacks > _MARGIN) & (attacks < len(signal) - _MARGIN)]


def _smoothed(power: Floats) -> NDArray[np.float64]:
    octaves = np.log2(_BINS_HZ + _SMOOTHING_KNEE_HZ)
    weights = np.exp(-0.5 * ((octaves[:, None] - octaves) / _SMOOTHING_OCTAVES) ** 2)
    mean_spectrum = weights @ power / weights.sum(axis=1) + TINY
    return np.maximum(mean_spectrum / mean_spectrum.max(), 1e-6)
