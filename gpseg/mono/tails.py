"""Tell a melody whose notes ring on, as in a hall, from several notes that are played at once.

Either way a frame holds several harmonic series. But a tail was the melody a moment ago, and was
louder then.
"""

import math

import numpy as np

from gpseg.dsp.arrays import TINY, Floats
from gpseg.dsp.pitch import midi_to_hz
from gpseg.dsp.running import running_max
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import spectra
from gpseg.mono.notes.contour import HOP, RATE
from gpseg.mono.notes.path import best_pitch
from gpseg.mono.notes.salience import Combs
from gpseg.mono.peaks import strongest_peaks

_STRETCHES, _STRETCH_FRAMES = 10, 500
_RANGE = (21, 98)  # MIDI numbers
# Below this pitch a comb's close teeth explain too much, so only this share of its score counts.
_DEEP, _DEEP_SHARE = 40, 0.6
_WINDOW, _STRIDE = 2048, 4  # samples, and frames between spectra
_BAND_HZ = (25, 2500)
_TAIL_DB_A_SECOND = 22  # how fast a tail is taken to fall
_MARGIN = 1.4  # a peak more than this times the expected tail is something else
_UNKNOWN_PAST_FRAMES = 100  # at the start of a stretch, where tails cannot be recognised
_IN_TUNE, _MOST_ERROR = 0.015, 0.1  # a harmonic's error: relative, and in fundamentals
_PEAKS, _BELOW_TOP = 12, 0.03
_FUNDAMENTAL = 0.01  # of the top peak: a series with a weaker fundamental is a chord's common root
_QUIET = 0.1  # frames below this share of the loud frames' height are passed over


def unexplained_share(signal: Signal) -> float:
    """The mean share of a frame's peaks that belong neither to one melody nor to its tails."""
    count, combs = len(signal) // HOP + 1, Combs(*_RANGE, ringing=True)
    stretches = min(math.ceil(count / _STRETCH_FRAMES), _STRETCHES)
    starts = np.linspace(0, max(count - _STRETCH_FRAMES, 0) // _STRIDE, stretches).astype(int)
    length = min(count, _STRETCH_FRAMES) // _STRIDE + 1
    shares, tops = np.hstack([_unexplained(signal, combs, range(s, s + length)) for s in starts])
    return float(np.average(shares, weights=TINY + (tops > _QUIET * np.quantile(tops, 0.95))))


def _unexplained(signal: Signal, combs: Combs, strides: range) -> Floats:
    """Two rows: each spectrum's unexplained share, and its highest peak.

    The first second is left out, unless the recording begins there, since its tails are unknown.
    """
    frames = range(strides.start * _STRIDE, strides.stop * _STRIDE)
    scores = combs.salience(signal, frames)
    scores[:, combs.pitches < _DEEP] *= _DEEP_SHARE
    fundamentals_hz = midi_to_hz(best_pitch(scores, combs.pitches)[0][::_STRIDE])
    low, high = (round(hz * _WINDOW / RATE) for hz in _BAND_HZ)
    heights = np.abs(spectra(signal, strides, _WINDOW, HOP * _STRIDE)[:, :high])
    heights[:, :low] = 0
    spacings = fundamentals_hz[:, None] * _WINDOW / RATE  # in bins
    ratios = np.arange(high) / spacings
    numbers = np.maximum(np.rint(ratios), 1)
    errors = np.abs(ratios - numbers) - 0.5 / spacings
    harmonic = errors < np.minimum(_IN_TUNE * numbers, _MOST_ERROR)
    tops, first = heights.max(axis=1), (heights * harmonic * (numbers == 1)).max(axis=1)
    harmonic &= (first > _FUNDAMENTAL * tops)[:, None]
    melody = heights * running_max(harmonic.astype(np.float32), 0, 1)
    fading = 10 ** (-_TAIL_DB_A_SECOND / 20 * np.arange(len(heights)) * _STRIDE * HOP / RATE)
    tails = np.maximum.accumulate(melody / fading[:, None]) * fading[:, None]
    bins, peaks = strongest_peaks(heights, _PEAKS, _BELOW_TOP * tops[:, None])
    expected = np.take_along_axis(running_max(tails.T, 1, 1).T, np.rint(bins).astype(int), 1)
    strays = peaks * (peaks > _MARGIN * expected)
    rows = np.array([strays.sum(axis=1) / (peaks.sum(axis=1) + TINY), tops])
    return rows[:, _UNKNOWN_PAST_FRAMES // _STRIDE :] if strides.start else rows
