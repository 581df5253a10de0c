"""A few likely pitches in each frame, and the heights of their harmonics."""

from dataclasses import dataclass

import numpy as np

from gpseg.dsp.arrays import Floats, Integers, vertex
from gpseg.dsp.pitch import midi_to_hz
from gpseg.dsp.sound import Samples
from gpseg.mono.lead.foreground import BIN_HZ, BINS, Peaks

COUNT = 12  # candidates in a frame
HARMONICS = 20

_STEP = 0.2  # semitones between the pitches tried
_TOOTH_HZ, _TOOTH_SPREAD = 6.0, 0.004  # a tooth's width, and its growth with frequency
_FAINTEST_TOOTH = 1e-6  # a tooth is cut off where it has fallen to this
_TILT = 0.5  # a harmonic's weight falls as this power of its number
_WHOLE_SHARE = 0.15  # the weight of the whole sound beside the moving part's
_WHOLE_HARMONICS = 12  # that are read in the whole sound
_LOWER_HARMONICS = 8  # that have the gap below them read
_BLOCK_FRAMES = 128  # that are read at a time, and stay in the processor's cache


@dataclass(frozen=True)
class Candidates:
    """Arrays of (frames, `COUNT`), with the most salient candidate first.

    Attributes:
        pitch: A fractional MIDI number.
        salience: The weighted sum of the heights of its harmonics.
        whole, moving: The heights of its harmonics in each of the `Peaks`, as (harmonics, frames,
            `COUNT`). There are 12 in the whole sound, and `HARMONICS` in the moving part.
        between: The sum of the moving part's heights half way between its lower harmonics.
    """

    pitch: Floats
    salience: Floats
    whole: Floats
    moving: Floats
    between: Floats


class Sieve:
    """A harmonic sieve: one comb for each pitch between two MIDI numbers."""

    def __init__(self, lowest: int, highest: int) -> None:
        pitches = np.arange(lowest - 1, highest + 1 + _STEP, _STEP)
        hz, fundamentals_hz = BIN_HZ * np.arange(BINS)[:, None], midi_to_hz(pitches)
        numbers = np.clip(np.rint(hz / fundamentals_hz), 1, HARMONICS)
        widths_hz = _TOOTH_HZ + _TOOTH_SPREAD * hz
        teeth = np.exp(-0.5 * ((hz - numbers * fundamentals_hz) / widths_hz) ** 2)
        combs = teeth * (teeth > _FAINTEST_TOOTH) * _TOOTH_HZ / widths_hz * numbers**-_TILT
        self._combs = combs.astype(np.float32)
        self._pitches = pitches.astype(np.float32)

    def candidates(self, peaks: Peaks) -> Candidates:
        """The pitches at the highest local maxima of salience, in each frame of some peaks."""
        salience = (peaks.moving + _WHOLE_SHARE * peaks.whole) @ self._combs
        places = highest_maxima(salience)
        left, top, right = (np.take_along_axis(salience, places + k, 1) for k in (-1, 0, 1))
        pitch = self._pitches[places] + _STEP * vertex(left, top, right)
        bins, numbers = midi_to_hz(pitch) / BIN_HZ, np.arange(1, HARMONICS + 1, dtype=np.float32)
        whole = heights_at(peaks.whole, bins, numbers[:_WHOLE_HARMONICS])
        halves = numbers[:_LOWER_HARMONICS] - 0.5
        moving, between = np.split(
            heights_at(peaks.moving, bins, np.append(numbers, halves)), [HARMONICS]
        )
        return Candidates(pitch, top, whole, moving, between.sum(axis=0))


def highest_maxima(salience: Samples) -> Integers:
    """The columns of each row's `COUNT` highest local maxima, in order. Any it lacks are 1."""
    inner = salience[:, 1:-1]
    tops = inner * ((inner > salience[:, :-2]) & (inner >= salience[:, 2:]))
    tops = np.pad(tops, ((0, 0), (0, max(COUNT - tops.shape[1], 0))))
    rows, places = np.arange(len(tops)), np.empty((len(tops), COUNT), np.int64)
    for rank in range(COUNT):
        best = tops.argmax(axis=1)
        places[:, rank], tops[rows, best] = best + 1, 0
    return places


def heights_at(peaks: Samples, fundamentals: Samples, multiples: Samples) -> Samples:
    """The peaks at multiples of some fundamentals, which are (frames, candidates) and in bins.

    The result is (multiples, frames, candidates), interpolated, and 0 from the last bin on.
    """
    heights = np.empty((len(multiples), *fundamentals.shape), np.float32)
    for first in range(0, len(peaks), _BLOCK_FRAMES):
        frames = slice(first, first + _BLOCK_FRAMES)
        line = peaks[frames].ravel()
        starts = np.arange(0, len(line), BINS).repeat(fundamentals.shape[1])
        places = np.outer(multiples, fundamentals[frames])
        below = np.floor(places)
        cells = below.astype(np.intp) + starts
        low, high = line.take(cells, mode="clip"), line[1:].take(cells, mode="clip")
        found = (low + (places - below) * (high - low)) * (places < BINS - 1)
        heights[:, frames] = found.reshape(len(multiples), -1, fundamentals.shape[1])
    return heights
