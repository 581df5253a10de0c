"""Where a recording's semitones lie."""

import numpy as np

from gpseg.models.pitch import hz_to_midi
from gpseg.models.spectrogram import peaks, spectra
from gpseg.notes import CONCERT_A_HZ
from gpseg.sound import Signal

_WINDOW_S = 0.128
_MOST_FRAMES = 600
_BAND_HZ = (130, 2200)  # above mains hum, and below the partials that stray from the scale
_PEAK_FLOOR = 0.03  # of the frame's highest peak


def measure_tuning(signal: Signal) -> float:
    """The frequency of A4 within a quarter tone of 440 Hz, from the peaks of spaced spectra."""
    window = 2 * round(_WINDOW_S * signal.rate / 2)
    count = len(signal) // (window // 2) + 1
    frames = np.linspace(0, count - 1, min(count, _MOST_FRAMES)).astype(int).tolist()
    magnitudes = np.abs(spectra(signal, frames, window, window // 2))
    _, bins, heights = peaks(magnitudes, _PEAK_FLOOR * magnitudes.max(axis=1, keepdims=True))
    frequency_hz = bins.astype(np.float64) * signal.rate / window
    weights = heights * (frequency_hz > _BAND_HZ[0]) * (frequency_hz < _BAND_HZ[1])
    turns = weights @ np.exp(2j * np.pi * hz_to_midi(frequency_hz))
    return float(CONCERT_A_HZ * 2 ** (np.angle(turns) / (2 * np.pi * 12)))
