"""The power spectra that are coded: pooled into bands, flattened and set on a noise floor."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.running import running_median
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import spectra

RATE = 16000
WINDOW, HOP, SIZE = 1792, 320, 2048  # 112 ms, every 20 ms
HOP_S = HOP / RATE
BIN_HZ = RATE / SIZE
TOP_HZ = 5000

_BANDS_PER_OCTAVE = 72  # or one a bin, where bins are wider
_FLATTENING = 0.4  # the share of the mean spectrum's slope, in decibels, that is taken out
_SMOOTHING_BANDS = 12
_LEAST_MEAN = 0.01  # of the mean magnitude's peak: fainter bands are lifted no further
_LEAST_FLOOR = 1e-5  # of a loud partial's power
_NOISE_BANDS = 30  # on either side, in the median that passes over steady partials
_NOISE_GAIN = 20.0  # twice the mean of noise in one bin, over its lowest decile


def _edges() -> list[int]:
    edges = [3]
    while edges[-1] * BIN_HZ < TOP_HZ:
        edges.append(edges[-1] + max(1, round(edges[-1] * (2 ** (1 / _BANDS_PER_OCTAVE) - 1))))
    return edges


EDGES = np.array(_edges())  # band n holds the bins from EDGES[n] up to EDGES[n + 1]
CENTRES_HZ = (EDGES[:-1] + EDGES[1:] - 1) / 2 * BIN_HZ


def pool(power: Floats) -> Floats:
    """The mean of each band's bins (eq. 9)."""
    sums = np.add.reduceat(power[:, : EDGES[-1]], EDGES[:-1], axis=1)
    return (sums / np.diff(EDGES)).astype(np.float32)


def band_power(signal: Signal, frames: Sequence[int], loud_power: float) -> Floats:
    """(frames, bands), relative to the power of the recording's loud frames."""
    heights = np.abs(spectra(signal, frames, WINDOW, HOP, SIZE)[:, : EDGES[-1]])
    return pool((heights / np.float32(np.sqrt(loud_power or 1))) ** 2)


def flattening(power: Floats) -> Floats:
    """A gain for each band, which evens out the mean of these spectra."""
    bands = np.arange(power.shape[1])
    weights = np.exp(-(((bands - bands[:, None]) / _SMOOTHING_BANDS) ** 2) / 2)
    mean = weights @ np.sqrt(power).mean(axis=0) / weights.sum(axis=1)
    gains = (mean / (mean.max() + 1e-30) + _LEAST_MEAN) ** (-2 * _FLATTENING)
    return (gains / gains.min()).astype(np.float32)


@dataclass(frozen=True)
class Scale:
    """What brings a recording's spectra to the scale on which they are coded.

    Attributes:
        gains: For each band. They flatten the spectra and put the loud peaks at 1.
        floor: The noise floor in each band, after those gains.
    """

    gains: Floats
    floor: Floats

    @classmethod
    def of(cls, power: Floats, gains: Floats) -> "Scale":
        """The scale for these spectra, given flattening ``gains``. Steady noise sets the floor."""
        gains = gains / np.float32(np.quantile((power * gains).max(axis=1), 0.9) + 1e-9)
        quiet = np.quantile(power * gains, 0.1, axis=0)
        floor = _LEAST_FLOOR + _NOISE_GAIN * running_median(quiet, _NOISE_BANDS)
        return cls(gains, floor.astype(np.float32))

    def apply(self, power: Floats) -> Floats:
        """The scaled spectra, kept above zero."""
        return power * self.gains + np.float32(_LEAST_FLOOR)
