"""The fitted model and the spectra around each candidate onset, from which cues are worked out.

A pitch's *level* is the amplitude of its templates. It is measured against the *reference level*,
which is that of the loudest pitch in the surrounding second. Frames are 20 ms apart, and count
from the candidate's onset.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from gpseg.dsp.arrays import TINY, Floats, Integers
from gpseg.poly.notes import bands
from gpseg.poly.notes.amplitudes import FLOOR
from gpseg.poly.notes.attacks import CloseUp
from gpseg.poly.notes.chunk import Chunk
from gpseg.poly.notes.dictionary import TUNINGS
from gpseg.poly.notes.onsets import Onsets

QUIET = 0.02  # of the reference level: added to levels, so that ratios of faint ones say little
PARTIALS = 8  # that cues look at
BEFORE, AFTER = (-5, -2), (2, 5)  # frames whose window is mostly short of the onset, and past it

_EARLIEST, _LATEST = -6, 40  # the frames through which a candidate's level is followed
_ALIVE = 0.3  # of its peak so far: below this a candidate has died away

Cue = Callable[[Any], Floats]  # of `Surroundings`, or of a `Context`
Span = tuple[int, int]  # a first and a last frame


class Surroundings:
    """Some candidates of one chunk. Every array has a row for each candidate."""

    def __init__(self, chunk: Chunk, onsets: Onsets) -> None:
        self.chunk, self.onsets = chunk, onsets
        self.frame, self.pitch = onsets.frame, onsets.pitch
        self.reference = chunk.reference[onsets.frame]
        self._measured: dict[Cue, Floats] = {}

    def measure(self, cue: Cue) -> Floats:
        """A cue's values, which are worked out once."""
        if cue not in self._measured:
            self._measured[cue] = cue(self)
        return self._measured[cue]

    def at(self, values: Floats, frames: Integers, columns: Integers) -> Floats:
        """(candidates, frames, columns): a patch of a chunk's array, at each one's own columns."""
        rows = np.clip(self.frame[:, None] + frames, 0, len(values) - 1) * values.shape[1]
        return values.take(rows[:, :, None] + np.clip(columns, 0, values.shape[1] - 1)[:, None])

    def mean_rows(self, values: Floats, span: Span) -> Floats:
        """(candidates, columns): the mean of a chunk's array over those frames."""
        first, last = span
        frames, inverse = self._distinct_frames
        total = values.take(frames + first, axis=0, mode="clip")
        for step in range(first + 1, last + 1):
            total += values.take(frames + step, axis=0, mode="clip")
        return (total / (last + 1 - first))[inverse]

    def course(self, span: Span) -> Floats:
        """(candidates, frames): the pitch's level in each of those frames."""
        return self._course[:, span[0] - _EARLIEST : span[1] + 1 - _EARLIEST]

    def level(self, span: Span) -> Floats:
        """The pitch's mean level over those frames, plus `QUIET`."""
        return self.course(span).mean(axis=1) + QUIET

    def beside(self, chord: Floats, semitones: int | Integers) -> Floats:
        """From (candidates, pitches), the values that far above each; 0 past the ends."""
        other = np.add.outer(semitones, self.pitch)
        inside = (other >= 0) & (other < chord.shape[1])
        return (chord.take(np.arange(len(chord)) * chord.shape[1] + other * inside) * inside).T

    def at_partials(self, spectrum: Floats, span: Span, aside: int = 0) -> Floats:
        """(candidates, partials): a spectrum's mean over those frames, ``aside`` bands away."""
        count, width = spectrum.shape
        rows = np.clip(np.arange(span[0], span[1] + 1)[:, None] + self.frame, 0, count - 1)
        columns = np.clip(self.partial_bands + aside, 0, width - 1)
        # With the frames on the first axis, their mean is several times quicker than by `at`.
        return spectrum.take((rows * width)[:, :, None] + columns).mean(axis=0)

    def over_partials(self, values: Floats) -> Floats:
        """The mean over the partials that lie within the bands, the lower counting for more."""
        return np.einsum("c...p,cp->c...", values, self._partial_weights)

    def over_own_partials(self, values: Floats) -> Floats:
        """The mean over the partials, each counting as far as no other note explains it."""
        return np.einsum("c...p,cp->c...", values, self.own_weights)

    @cached_property
    def chord_before(self) -> Floats:
        """(candidates, pitches): every pitch's level just before the onset."""
        return self.mean_rows(self.chunk.levels, BEFORE) / self.reference[:, None]

    @cached_property
    def chord(self) -> Floats:
        """(candidates, pitches): every pitch's level just after the onset."""
        return self.mean_rows(self.chunk.levels, AFTER) / self.reference[:, None]

    @cached_property
    def amplitudes(self) -> Floats:
        """(candidates, templates), just after the onset."""
        return self.mean_rows(self.chunk.amplitudes, AFTER)

    @cached_property
    def restruck(self) -> Floats:
        """The share of the pitch's level that was sounding before: 0 for a new pitch, up to 1."""
        return np.minimum((self.level((-4, -2)) - QUIET) / self.level((2, 4)), 1)

    @cached_property
    def alive(self) -> Floats:
        """(candidates, frames from 1): 1 until the level has died away, and then 0."""
        course = self.course((1, _LATEST))
        sounding = course > _ALIVE * np.maximum.accumulate(course, axis=1)
        sounding[:, :2] = True
        return np.logical_and.accumulate(sounding, axis=1).astype(np.float32)

    @cached_property
    def partials_hz(self) -> Floats:
        return self.chunk.dictionary.partials_hz[self.pitch, TUNINGS // 2, :PARTIALS]

    @cached_property
    def partial_bands(self) -> Integers:
        every_hz = self.chunk.dictionary.partials_hz[:, TUNINGS // 2, :PARTIALS]
        return np.rint(bands.place(every_hz)).astype(int)[self.pitch]

    @cached_property
    def is_heard(self) -> Floats:
        """(candidates, partials): 1 for those that lie within the bands."""
        return (self.partials_hz < bands.centres_hz()[-2]).astype(np.float32)

    @cached_property
    def heights(self) -> Floats:
        """(candidates, partials): the spectrum just after the onset, plus the model's floor."""
        return self.at_partials(self.chunk.spectrum, AFTER) + FLOOR

    @cached_property
    def others(self) -> Floats:
        """The same, as the model gives it without the candidate's pitch."""
        matrix, columns = self.chunk.dictionary.matrix, self.partial_bands
        rows = np.arange(len(columns))[:, None]
        model = (self.amplitudes @ matrix)[rows, columns]
        for tuning in range(TUNINGS):
            template = self.pitch[:, None] * TUNINGS + tuning
            model -= self.amplitudes[rows, template] * matrix[template, columns]
        return np.maximum(model, 0) + FLOOR

    @cached_property
    def shares(self) -> Floats:
        """(candidates, partials): how much of the sound at each partial no other note explains."""
        return np.maximum(1 - self.others / self.heights, 0)

    @cached_property
    def own_weights(self) -> Floats:
        return _summing_to_one(self.shares**2 * self.is_heard)

    @cached_property
    def close_up(self) -> CloseUp:
        return self.chunk.attacks.around(self.onsets.time_s, self.partials_hz)

    @cached_property
    def _partial_weights(self) -> Floats:
        return _summing_to_one(self.is_heard / np.sqrt(np.arange(1, PARTIALS + 1, dtype="f")))

    @cached_property
    def _course(self) -> Floats:
        frames = np.arange(_EARLIEST, _LATEST + 1)
        levels = self.at(self.chunk.levels, frames, self.pitch[:, None])
        return levels[:, :, 0] / self.reference[:, None]

    @cached_property
    def _distinct_frames(self) -> tuple[Integers, Integers]:
        return np.unique(self.frame, return_inverse=True)


def _summing_to_one(weights: Floats) -> Floats:
    return weights / (weights.sum(axis=1, keepdims=True) + TINY)
