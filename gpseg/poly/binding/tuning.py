"""Where a recording's semitones lie."""

import numpy as np

from gpseg.models.pitch import hz_to_midi
from gpseg.notes import CONCERT_A_HZ
from gpseg.sound import Signal

_WINDOW = 2048
_MOST_FRAMES = 600
_FIRST_BIN = 33  # 130 Hz: above mains hum, and where a peak's place is known to a few cents


def measure_tuning(signal: Signal) -> float:
    """The frequency of A4 within a quarter tone of 440 Hz, from the peaks of spaced spectra."""
    count = min(2 * len(signal) // _WINDOW + 1, _MOST_FRAMES)
    starts = np.linspace(0, max(len(signal) - _WINDOW, 0), count).astype(int).tolist()
    frames = np.array([signal.read(start, start + _WINDOW) for start in starts])
    heights = np.log(np.abs(np.fft.rfft(frames * np.hanning(_WINDOW))) + 1e-30)[:, _FIRST_BIN - 1 :]
    left, middle, right = heights[:, :-2], heights[:, 1:-1], heights[:, 2:]
    peaks = np.nonzero((middle > left) & (middle > right))
    left, middle, right = left[peaks], middle[peaks], right[peaks]
    bins = _FIRST_BIN + peaks[1] + (left - right) / (2 * (left - 2 * middle + right))
    turns = np.exp(2j * np.pi * hz_to_midi(bins * signal.rate / _WINDOW))
    return float(CONCERT_A_HZ * 2 ** (np.angle(np.exp(middle) @ turns) / (2 * np.pi * 12)))
