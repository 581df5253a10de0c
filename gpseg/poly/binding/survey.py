"""What is known of a recording before any chord is tried: its level, colour and attacks."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from gpseg.models.templates import THESIS_RATE
from gpseg.sound import Signal
from gpseg.threads import thread_map

WINDOW, HOP = 512, 80  # 64 ms every 10 ms
_PIECE = 2000  # frames in memory at once
_COLOUR_OCTAVES = 0.4  # the standard deviation of the smoothing
_AUDIBLE = 1 / 30  # of a loud frame's typical magnitude: growth below it is not an attack
_LAG = 2  # frames over which growth is measured
_LEAST_GROWTH = 0.03  # nepers, on average over frequency
_OVER_MEDIAN = 1.3  # an attack must also stand out from the 0.4 s around it
_SPACING = 5  # frames: the notes of a strum are one attack
_MARGIN = 200  # samples at each end of the recording, which is a boundary already


@dataclass(frozen=True)
class Survey:
    """Attributes:
    loudness: The root mean square of the loud passages; 0 for digital silence.
    colour: The smoothed mean power spectrum, evenly spaced from 0 to 4 kHz.
    attacks: The samples at which the spectrum suddenly grows.
    """

    loudness: float
    colour: NDArray[np.float64]
    attacks: NDArray[np.int64]


def magnitudes(signal: Signal, centre: int, count: int) -> NDArray[np.float64]:
    """``count`` short spectra, the first centred on a given sample. White noise of power 1 is 1."""
    start = centre - WINDOW // 2
    frames = sliding_window_view(signal.read(start, start + (count - 1) * HOP + WINDOW), WINDOW)
    frames = frames[::HOP].astype(np.float64)
    window = np.hanning(WINDOW)
    frames -= (frames @ window / window.sum())[:, None]
    return np.abs(np.fft.rfft(frames * window)) / np.linalg.norm(window)


def survey(signal: Signal) -> Survey:
    """Go through a recording at 8 kHz."""
    count = len(signal) // HOP + 1
    pieces = [range(first, min(first + _PIECE, count)) for first in range(0, count, _PIECE)]

    def means(frames: range) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        power = magnitudes(signal, frames.start * HOP, len(frames)) ** 2
        return power.mean(axis=1), power.sum(axis=0)

    by_frame, by_frequency = zip(*thread_map(means, pieces), strict=True)
    power = np.concatenate(by_frame)
    loudness = float(np.sqrt(np.quantile(power[power >= 1e-5 * power.max()], 0.95)))
    if loudness == 0:
        return Survey(0.0, np.ones(2), np.empty(0, np.int64))

    def growth(frames: range) -> NDArray[np.float64]:
        heights = magnitudes(signal, (frames.start - _LAG) * HOP, len(frames) + _LAG)
        heights = np.log(heights / loudness + _AUDIBLE)
        # A partial that moves to the next bin, as in vibrato, has not grown.
        earlier = _around(heights[:-_LAG], 1).max(axis=-1)
        weights = 1 / (np.fft.rfftfreq(WINDOW, 1 / THESIS_RATE) + 500)
        return np.maximum(heights[_LAG:] - earlier, 0) @ weights / weights.sum()

    attacks = _peaks(np.concatenate(list(thread_map(growth, pieces)))) * HOP + HOP // 2
    inside = (attacks > _MARGIN) & (attacks < len(signal) - _MARGIN)
    return Survey(loudness, _smoothed(np.sum(by_frequency, axis=0)), attacks[inside])


def _peaks(growth: NDArray[np.float64]) -> NDArray[np.int64]:
    peaks = np.flatnonzero(_around(growth, _SPACING).argmax(axis=-1) == _SPACING)
    usual = np.median(_around(growth, 20)[peaks], axis=-1)
    return peaks[growth[peaks] > _OVER_MEDIAN * usual + _LEAST_GROWTH]


def _around(values: NDArray[np.float64], reach: int) -> NDArray[np.float64]:
    """Each value's neighbourhood along the last axis."""
    padding = [(0, 0)] * (values.ndim - 1) + [(reach, reach)]
    return sliding_window_view(np.pad(values, padding, "symmetric"), 2 * reach + 1, axis=-1)


def _smoothed(power: NDArray[np.float64]) -> NDArray[np.float64]:
    octaves = np.log2(np.fft.rfftfreq(WINDOW, 1 / THESIS_RATE) + 100)
    weights = np.exp(-0.5 * ((octaves[:, None] - octaves) / _COLOUR_OCTAVES) ** 2)
    colour = weights @ power / weights.sum(axis=1)
    return np.maximum(colour / colour.max(), 1e-6)
