"""Measure how often several pitches sound at once."""

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.running import running_median
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import spectra
from gpseg.mono.peaks import strongest_peaks

_WINDOW_S, _LEAST_FRAMES, _MOST_FRAMES = 0.128, 6, 200
_BAND_HZ = (30, 2500)
_PEAKS, _LEAST_PEAKS = 12, 3
_FLOOR_BINS, _ABOVE_FLOOR = 24, 5.0  # a peak is this many times the median within that many bins
_BELOW_TOP = 0.03  # and at least this share of the frame's highest
_QUIET = 0.1  # frames below this share of the loud frames' height are passed over
_STEADY = 0.3  # and so are those of which less of the power lasts, such as a quick run's
_DIVISORS = np.arange(1, 21)  # the strongest peak may be any of these harmonics
_IN_TUNE, _MOST_ERROR = 0.015, 0.15  # a harmonic's error: relative, and in fundamentals
_STRAY_SHARE = 0.2  # a frame is a chord if more of its peaks' height is off the series
# A dry instrument has a lower chord share than this, but a voice's wavering can pass for chords.
_RINGING = {"played": 0.14, "sung": 0.5}


def chord_share(signal: Signal) -> float:
    """The share of tonal frames, sampled evenly, that no one harmonic series explains."""
    window = round(_WINDOW_S * signal.rate)
    count = 2 * len(signal) // window
    frames = np.arange(1, count - 2, count // _MOST_FRAMES + 1)
    if not len(frames):
        return 0.0
    low, high = (round(hz * _WINDOW_S) for hz in _BAND_HZ)
    now, after = (
        np.abs(spectra(signal, (frames + step).tolist(), window, window // 2)[:, :high])
        for step in (0, 2)
    )
    lasting = np.minimum(now, after)
    usual = running_median(lasting.T, _FLOOR_BINS).T
    lasting[:, :low] = now[:, :low] = 0
    tops = lasting.max(1)
    floor = np.maximum(_ABOVE_FLOOR * usual, _BELOW_TOP * tops[:, None])
    bins, heights = strongest_peaks(lasting, _PEAKS, floor)
    tonal = (heights[:, _LEAST_PEAKS - 1] > 0) & (tops > _QUIET * np.quantile(tops, 0.95))
    tonal &= np.sum(lasting**2, axis=1) > _STEADY * np.sum(now**2, axis=1)
    chords = [
        _stray_share(*frame) > _STRAY_SHARE
        for frame in zip(bins[tonal], heights[tonal], strict=True)
    ]
    return sum(chords) / max(len(chords), _LEAST_FRAMES)


def rings(overlap: float, articulation: str) -> bool:
    """Whether a melody with that `chord_share` is heard among other notes, or its own tails."""
    return overlap > _RINGING[articulation]


def _stray_share(bins: Floats, heights: Floats) -> float:
    """The least share of the peaks' height that lies off one harmonic series.

    A triad is harmonics 4, 5 and 6 (or 2, 3 and 5) of a note that is not there. So a series with no
    first harmonic counts only if it has its second and third, and does not skip its seventh.
    """
    ratios = bins * _DIVISORS[:, None] / bins[heights.argmax()]
    numbers = np.rint(ratios)
    fits = np.abs(ratios - numbers) < np.minimum(_IN_TUNE * numbers, _MOST_ERROR)
    first, second, third, seventh = ((fits & (numbers == n)).any(1) for n in (1, 2, 3, 7))
    skips = ~seventh & (fits & (numbers > 7)).any(1)
    return float(1 - (fits[first | (second & third & ~skips)] @ heights).max() / heights.sum())
