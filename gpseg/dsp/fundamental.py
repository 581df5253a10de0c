"""The exact frequency of a note whose semitone is known."""

import numpy as np
from numpy.typing import NDArray

from gpseg.dsp.sound import Samples
from gpseg.dsp.spectrogram import hann

_RATIOS = 2 ** (np.arange(-45, 46) / 1200)  # tried on either side of the semitone
_PADDING = 4  # the transform is at least this many times as long as the samples


def measure_fundamental(samples: Samples, rate: int, partials_hz: NDArray[np.float64]) -> float:
    """The fundamental, to a cent, that moves ``partials_hz`` onto the greatest magnitudes."""
    size = 1 << (_PADDING * len(samples)).bit_length()
    tapered = (samples - samples.mean()) * hann(len(samples))
    heights = np.abs(np.fft.rfft(tapered, size))
    bins = np.outer(_RATIOS, partials_hz) * size / rate
    fit = np.interp(bins, np.arange(len(heights)), heights, right=0).sum(axis=1)
    return float(partials_hz[0] * _RATIOS[fit.argmax()])
