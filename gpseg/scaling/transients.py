"""Abrupt changes: the moments at which much of the spectrum rises at once."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from gpseg.base import progress
from gpseg.dsp.arrays import DB_A_NEPER, Floats
from gpseg.dsp.onsets import spectral_rise
from gpseg.dsp.running import running_max
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import spectra

RATE = 16_000
LEAST_APART_S = 0.05

_WINDOW, _HOP = 384, 32  # 24 ms and 2 ms
_LAG = 5  # a frame is compared with the loudest of the `_MEMORY` frames that end this far back
_MEMORY = 12  # longer than the period of any note, whose pulses are not attacks
_FLOOR = 3e-3  # of the loudest bin within `_LEVEL_FRAMES`; what is softer is not heard to rise
_LEVEL_FRAMES = 250
_CHUNK = 4096  # frames in memory at once


def find_transients(signal: Signal, rise_db: float) -> NDArray[np.float64]:
    """The times in seconds of the attacks in a signal at `RATE`, `LEAST_APART_S` or more apart.

    An attack is a peak of the spectral flux, averaged over the bins, that exceeds ``rise_db``.
    """
    firsts = range(0, len(signal) // _HOP + 1, _CHUNK)
    apart = round(LEAST_APART_S * RATE / _HOP)
    frames = []
    for first in progress.track(firsts, len(firsts)):
        rise = _rise(signal, first - apart, _CHUNK + 2 * apart)
        is_peak = sliding_window_view(rise, 2 * apart + 1).argmax(axis=1) == apart
        frames.append(first + np.flatnonzero(is_peak & (rise[apart:-apart] > rise_db)))
    times_s = np.concatenate(frames) * _HOP / RATE
    return times_s[times_s < len(signal) / RATE - LEAST_APART_S / 2]  # a cut end is no attack


def _rise(signal: Signal, first: int, count: int) -> Floats:
    """The spectral flux of ``count`` frames: the bins' mean rise in dB over the recent past."""
    margin = _LEVEL_FRAMES
    magnitude = np.abs(
        spectra(signal, range(first - margin, first + count + margin), _WINDOW, _HOP)
    )
    floor = _FLOOR * running_max(magnitude.max(axis=1), margin, margin)[:, None] + 1e-30
    rise = spectral_rise(magnitude, floor, back=_LAG, memory=_MEMORY, spread=1)
    return DB_A_NEPER * rise[margin:-margin, 1:-1].mean(axis=1)
