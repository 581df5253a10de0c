"""A few likely pitches in each frame, the heights of their partials, and their links in time."""

from dataclasses import dataclass

import numpy as np
from numba import njit

from gpseg.dsp.arrays import Floats, Integers, vertex
from gpseg.dsp.pitch import midi_to_hz
from gpseg.mono.lead.foreground import BIN_HZ, BINS, Peaks
from gpseg.sound import Samples

COUNT = 12  # candidates in a frame
HARMONICS = 20

_STEP = 0.2  # semitones between the pitches tried
_TOOTH_HZ, _TOOTH_SPREAD = 6.0, 0.004  # a tooth's width, and its growth with frequency
_TILT = 0.5  # a harmonic's weight falls as this power of its number
_WHOLE_SHARE = 0.15  # the weight of the whole sound beside the moving part's
_LOWER_HARMONICS = 8
_LINK = 1.2  # semitones: the most that a contour moves from frame to frame


@dataclass(frozen=True)
class Candidates:
    """Arrays of (frames, `COUNT`), with the most salient candidate first.

    Attributes:
        pitch: A fractional MIDI number.
        salience: The weighted sum of the heights of its harmonics.
        earlier: The candidate of the frame before that it continues, or -1. A chain of such links
            is a contour.
        whole, moving: The heights of its harmonics in each of the `Peaks`, along a third axis.
        between: The sum of the moving part's heights half way between its lower harmonics.
    """

    pitch: Floats
    salience: Floats
    earlier: Integers
    whole: Floats
    moving: Floats
    between: Floats


class Sieve:
    """One comb for each pitch of a range."""

    def __init__(self, lowest: int, highest: int) -> None:
        self._pitches = np.arange(lowest - 1, highest + 1 + _STEP, _STEP)
        hz, fundamentals_hz = BIN_HZ * np.arange(BINS)[:, None], midi_to_hz(self._pitches)
        numbers = np.clip(np.rint(hz / fundamentals_hz), 1, HARMONICS)
        widths_hz = _TOOTH_HZ + _TOOTH_SPREAD * hz
        teeth = np.exp(-0.5 * np.minimum(((hz - numbers * fundamentals_hz) / widths_hz) ** 2, 50))
        self._combs = (teeth * _TOOTH_HZ / widths_hz * numbers**-_TILT).astype(np.float32)

    def candidates(self, peaks: Peaks) -> Candidates:
        """The highest local maxima of salience. A frame with too few is filled with others."""
        salience = (peaks.moving + _WHOLE_SHARE * peaks.whole) @ self._combs
        places = _highest_maxima(salience)
        left, top, right = (np.take_along_axis(salience, places + k, 1) for k in (-1, 0, 1))
        pitch = self._pitches[places] + _STEP * vertex(left, top, right)
        hz, numbers = midi_to_hz(pitch), np.arange(1.0, HARMONICS + 1)
        whole, moving = (_partials(heights, hz, numbers) for heights in (peaks.whole, peaks.moving))
        between = _partials(peaks.moving, hz, numbers[:_LOWER_HARMONICS] - 0.5).sum(axis=-1)
        return Candidates(pitch, top, _links(pitch), whole, moving, between)


@njit(cache=True, nogil=True)
def _highest_maxima(salience: Samples) -> Integers:
    places = np.ones((len(salience), COUNT), np.int64)
    for t, row in enumerate(salience):
        tops = np.zeros(COUNT)
        for k in range(1, len(row) - 1):
            if row[k] > tops[-1] and row[k - 1] < row[k] >= row[k + 1]:
                rank = COUNT - 1
                while rank > 0 and row[k] > tops[rank - 1]:
                    tops[rank], places[t, rank] = tops[rank - 1], places[t, rank - 1]
                    rank -= 1
                tops[rank], places[t, rank] = row[k], k
    return places


def _links(pitch: Floats) -> Integers:
    """Two candidates of successive frames are linked if each is the other's nearest, and near."""
    moves = np.abs(pitch[1:, :, None] - pitch[:-1, None, :])
    back, on = moves.argmin(axis=2), moves.argmin(axis=1)
    mutual = np.take_along_axis(on, back, 1) == np.arange(COUNT)
    near = np.abs(pitch[1:] - np.take_along_axis(pitch[:-1], back, 1)) < _LINK
    return np.vstack([np.full(COUNT, -1), np.where(mutual & near, back, -1)])


@njit(cache=True, nogil=True, fastmath=True)
def _partials(peaks: Samples, fundamentals_hz: Floats, multiples: Floats) -> Samples:
    """The heights at those multiples of each fundamental: (frames, candidates, multiples)."""
    heights = np.zeros((*fundamentals_hz.shape, len(multiples)), np.float32)
    for t, row in enumerate(peaks):
        for c, hz in enumerate(fundamentals_hz[t]):
            for m, multiple in enumerate(multiples):
                place = multiple * hz / BIN_HZ
                k = int(place)
                if k < BINS - 1:
                    heights[t, c, m] = row[k] + (place - k) * (row[k + 1] - row[k])
    return heights


@njit(cache=True, nogil=True, fastmath=True)
def along_contours(values: Floats, earlier: Integers, frames: float) -> Floats:
    """Sums of (frames, `COUNT`, values) along each contour, both ways from each frame.

    A value's weight falls by a factor of e for each ``frames`` that it lies away.
    """
    past, future, kept = values.copy(), values.copy(), np.exp(-1 / frames)
    last = len(values) - 1
    for t in range(last):
        u = last - t
        for c in range(COUNT):
            before_t, before_u = earlier[t + 1, c], earlier[u, c]
            for v in range(values.shape[2] if before_t >= 0 else 0):
                past[t + 1, c, v] += kept * past[t, before_t, v]
            for v in range(values.shape[2] if before_u >= 0 else 0):
                future[u - 1, before_u, v] += kept * future[u, c, v]
    return past + future - values
