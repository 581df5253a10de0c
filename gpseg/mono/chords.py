"""Tell whether a recording holds chords, which no melody method can transcribe."""

from dataclasses import replace

import numpy as np

from gpseg.mono.frames import Floats, magnitudes, read_centred, running_median
from gpseg.mono.peaks import strongest_peaks
from gpseg.notes import Found
from gpseg.sound import Signal

HINT = "several notes seem to sound at once: segment-mono follows only one, so try segment-poly"

_WINDOW_S, _LEAST_FRAMES, _MOST_FRAMES = 0.128, 6, 200
_BAND_HZ = (60, 2500)
_PEAKS, _LEAST_PEAKS = 12, 3
_FLOOR_BINS, _ABOVE_FLOOR, _BELOW_TOP = 24, 5.0, 0.03  # a peak's height, as a ratio to these
_QUIET = 0.1  # frames below this share of the loud frames' height are passed over
_STEADY = 0.3  # and so are those of which less of the power lasts, such as a quick run's
_DIVISORS = np.arange(1, 21)  # the strongest peak may be any of these harmonics
_IN_TUNE, _MOST_ERROR = 0.015, 0.15  # a harmonic's error: relative, and in fundamentals
_STRAY_SHARE, _CHORD_SHARE = 0.25, 0.45  # of a chord's peak heights; of a chordal piece's frames


def with_chord_hint(found: Found, signal: Signal) -> Found:
    """The same notes, with a warning if most of the signal is chords."""
    if found.notes and chord_share(signal) > _CHORD_SHARE:
        return replace(found, warnings=(*found.warnings, HINT))
    return found


def chord_share(signal: Signal) -> float:
    """The share of tonal frames, sampled evenly, that no one harmonic series explains."""
    size = round(_WINDOW_S * signal.rate)
    starts = range(0, len(signal) - 2 * size, max(size // 2, len(signal) // _MOST_FRAMES))
    if not starts:
        return 0.0
    samples = np.concatenate([read_centred(signal, start, start + 2 * size) for start in starts])
    low, high = (round(hz * _WINDOW_S) for hz in _BAND_HZ)
    pairs = magnitudes(samples, range(size // 2, len(samples), size), size)[:, :high]
    spectra = np.minimum(pairs[::2], pairs[1::2])  # what lasts from one window to the next
    usual = running_median(spectra.T, _FLOOR_BINS).T
    spectra[:, :low] = pairs[:, :low] = 0
    tops = spectra.max(1, keepdims=True)
    floor = np.maximum(_ABOVE_FLOOR * usual, _BELOW_TOP * tops)
    bins, heights = strongest_peaks(spectra, _PEAKS, 1, floor)
    tonal = ((heights > 0).sum(1) >= _LEAST_PEAKS) & (tops[:, 0] > _QUIET * np.quantile(tops, 0.95))
    tonal &= np.sum(spectra**2, axis=1) > _STEADY * np.sum(pairs[::2] ** 2, axis=1)
    chords = [
        _stray_share(*frame) > _STRAY_SHARE
        for frame in zip(bins[tonal], heights[tonal], strict=True)
    ]
    return sum(chords) / max(len(chords), _LEAST_FRAMES)


def _stray_share(bins: Floats, heights: Floats) -> float:
    """The least share of the peaks' height that lies off one harmonic series.

    A triad is harmonics 4, 5 and 6 of a note that is not there, so a series counts only if its
    first harmonic is present, or its second and third.
    """
    ratios = bins * _DIVISORS[:, None] / bins[heights.argmax()]
    numbers = np.rint(ratios)
    fits = np.abs(ratios - numbers) < np.minimum(_IN_TUNE * numbers, _MOST_ERROR)
    first, second, third = ((fits & (numbers == number)).any(1) for number in (1, 2, 3))
    return float(1 - (fits[first | (second & third)] @ heights).max() / heights.sum())
