"""Recognising mains hum: a peak at the mains frequency, or twice it, that never goes away."""

import numpy as np

from gpseg.dsp.arrays import Floats, quantile
from gpseg.dsp.pitch import hz_to_midi
from gpseg.dsp.spectrogram import peaks

_MAINS_HZ = (50, 60)
_TOLERANCE = 0.006  # the nearest semitones are 2 % away, and 0.7 % with A at 446 Hz
_STEADY_QUANTILE = 0.15
_PROMINENCE = 3.0  # of a steady peak, over the median bin


def steady_spectrum(magnitudes: Floats) -> Floats:
    """For each bin of (frames, bins), the magnitude that it keeps in nearly every frame."""
    return quantile(magnitudes, _STEADY_QUANTILE)


def find_mains(steady: Floats, first_hz: float, bin_hz: float, floor: float = 0.0) -> int | None:
    """50 or 60 if a `steady_spectrum` shows hum above ``floor``, and otherwise None."""
    places = peaks(steady[None], max(_PROMINENCE * float(np.median(steady)), floor))[1]
    peaks_hz = first_hz + bin_hz * places[:, None]
    for mains_hz in _MAINS_HZ:
        if (abs(peaks_hz / [mains_hz, 2 * mains_hz] - 1) < _TOLERANCE).any():
            return mains_hz
    return None


def semitones_from_mains(pitch: float, harmonics: int) -> float:
    """How far a MIDI number lies from the nearest of either mains' first few harmonics."""
    harmonics_hz = np.outer(_MAINS_HZ, np.arange(1, harmonics + 1))
    return float(abs(hz_to_midi(harmonics_hz) - pitch).min())
