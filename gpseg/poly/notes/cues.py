"""What speaks for and against each candidate onset.

Every cue is the logarithm of a ratio of levels, or a distance in octaves, so none depends on the
recording's gain or key. A pitch's *level* is the amplitude of its templates. It is measured against
the *reference level*, which is that of the loudest pitch in the surrounding second.
"""

from functools import cached_property

import numpy as np

from gpseg.dsp.arrays import TINY, Floats, Integers
from gpseg.dsp.running import running_max
from gpseg.poly.notes import bands
from gpseg.poly.notes.amplitudes import FLOOR
from gpseg.poly.notes.dictionary import TUNINGS
from gpseg.poly.notes.levels import subharmonic_levels, transposed
from gpseg.poly.notes.onsets import Onsets
from gpseg.poly.notes.piece import Piece

QUIET = 0.02  # of the reference level: added to levels, so that ratios of faint ones say little

_FAINT = 0.1  # the same, for cues that should heed only loud pitches
_RARE = 0.003  # the same, for a pitch's share of the piece
_LIFE_FRAMES = 40  # how far a candidate is followed
_ALIVE = 0.3  # of its peak so far
_PARTIALS = 8
# Frames from an onset: where the window is mostly short of it, and mostly past it.
_BEFORE, _AFTER, _SETTLED = (-4, -2), (2, 4), (2, 5)
_FIFTH, _NEAR_OCTAVE, _REGISTER = 7, 11, 6  # semitones; the last is each side of the mean pitch
_ASIDE = (2, 4)  # bands: past a partial's own peak, and past a neighbour's

_CLOSE_STEPS = 8  # of the short window, each side of an onset; the slices are of those 17 steps
_JUST_BEFORE, _AT_ONSET, _JUST_AFTER = slice(0, 3), slice(4, 11), slice(13, 17)
_STRUCK_BEND = (
    0.3  # nepers off a straight line, root mean square, as any strike leaves its partials
)
_DEEPEST = 0.005  # of a loud frame's peak


class Cues:
    """The cues of a piece's candidates, one value a candidate. Frames count from the onset."""

    def __init__(self, piece: Piece, onsets: Onsets) -> None:
        self._piece, self._frame, self._pitch = piece, onsets.frame, onsets.pitch
        self._strength, self._time_s = onsets.strength, onsets.time_s
        self._levels = piece.levels
        self._reference = piece.reference[onsets.frame]
        self._after = self._level(*_AFTER)

    def rise(self) -> Floats:
        """How much the pitch's level rises at the onset, or how clear an attack it has."""
        return np.log(self._strength + QUIET)

    def level_while_rising(self) -> Floats:
        """The pitch's level midway through the onset. A new note is still low there."""
        return np.log(self._level(0, 2))

    def sustain(self) -> Floats:
        """The pitch's least level over the next 120 ms. A note lasts, and a thump does not."""
        return np.log(np.min([self._level(step, step) for step in (2, 4, 6)], axis=0))

    def dip(self) -> Floats:
        """For a pitch that was already sounding, how far its partials dip at the onset."""
        level = np.log(self._weighted(self._close_up) + _DEEPEST)
        sides = np.minimum(level[:, _JUST_BEFORE].mean(axis=1), level[:, _JUST_AFTER].mean(axis=1))
        return np.maximum(sides - level[:, _AT_ONSET].min(axis=1), 0) * self.restruck

    def disturbance(self) -> Floats:
        """For a pitch that was already sounding, negative if the attack leaves it untouched.

        Striking a note again bends the course of its partials' levels, while another note's attack
        lets them fade in a straight line.
        """
        levels, steps = (
            np.log(self._close_up + _DEEPEST),
            np.arange(-_CLOSE_STEPS, _CLOSE_STEPS + 1),
        )
        slopes = np.einsum("csp,s->cp", levels, steps / (steps @ steps))
        bends = np.sqrt(np.maximum(levels.var(axis=1) - slopes**2 * steps.var(), 0))
        weights = self._own_weights * self._close_up.mean(axis=1)
        bend = (weights * bends).sum(axis=1) / (weights.sum(axis=1) + TINY)
        return np.minimum(np.log(bend / _STRUCK_BEND + _FAINT), 0) * self.restruck

    def recovery(self) -> Floats:
        """How far the pitch's partials climb after their lowest point near the onset."""
        level = self._weighted(np.log(self._close_up + _DEEPEST))
        return level[:, _JUST_AFTER].mean(axis=1) - level[:, _AT_ONSET].min(axis=1)

    def unexplained(self) -> Floats:
        """How far the spectrum at the pitch's partials exceeds the model without that pitch."""
        spectrum, rest = self._at_partials
        return self._over_partials(np.log(spectrum / rest))

    def missing_fundamental(self) -> Floats:
        """Negative if the fundamental is weaker than the template says.

        The notes of a chord can pass for the partials of a bass note that nobody played.
        """
        template = self._pitch * TUNINGS + TUNINGS // 2
        height = self._piece.dictionary.matrix[template, self._partial_bands[:, 0]]
        expected = self._after * self._reference * height + FLOOR
        return np.minimum(np.log(self._at_partials[0][:, 0] / expected), 0)

    def voice_leading(self) -> Floats:
        """The greatest fall of any pitch within a fifth, since a part that moves leaves a note."""
        fall = self._mean(self._levels, *_BEFORE) - self._mean(self._levels, 3, 5)
        steps = abs(np.arange(fall.shape[1]) - self._pitch[:, None])
        return np.log(
            (fall * ((steps > 0) & (steps <= _FIFTH))).max(axis=1) / self._reference + _FAINT
        )

    def total_level(self) -> Floats:
        """A new pitch's level summed over its life, which is the only sign of a slow attack."""
        total = (self._track(self._levels) * self.alive).sum(axis=1) / self._reference
        return np.log(total + _FAINT) * (1 - self.restruck)

    def prominence(self) -> Floats:
        """How far its partials stand above the bands either side, over its first 200 ms.

        It tells music from noise, so vibrato, which smears them, counts as proof. So does a very
        prominent note nearby, since the notes of a chord crowd each other.
        """
        frames = np.minimum(self._frame[:, None] + np.arange(2, 10), len(self._levels) - 1)

        def height(aside: int) -> Floats:
            columns = np.clip(self._partial_bands + aside, 0, len(bands.centres_hz()) - 1)
            heights = self._piece.spectrum[frames[:, :, None], columns[:, None]]
            return np.log(heights.mean(axis=1) + FLOOR)

        below, above = (np.min([height(side * n) for n in _ASIDE], axis=0) for side in (-1, 1))
        standing = height(0) - np.maximum(below, above)
        standing = np.maximum(self._over_partials(standing), standing[:, 0] / 3)  # a sine has one
        is_smeared = self._piece.vibrato.present[frames[:, -1], self._pitch]
        standing = np.where(is_smeared, np.inf, standing)
        best = np.zeros(len(self._levels))
        np.maximum.at(best, self._frame, standing)
        nearby = running_max(best, _LIFE_FRAMES, _LIFE_FRAMES)[self._frame]
        return np.maximum(standing, nearby / 4)

    def leakage(self) -> Floats:
        """The level of the louder neighbouring semitone, which may be leaking into this one."""
        return np.log(
            np.maximum(self._level(*_AFTER, -1), self._level(*_AFTER, 1)) / self._after + 1
        )

    def overtone(self) -> Floats:
        """The level of the pitches that have this one as a partial, over the note's life."""
        below = subharmonic_levels(self._levels)
        theirs, own = ((self._track(a) * self.alive).sum(axis=1) for a in (below, self._levels))
        return np.log1p(theirs / (own + QUIET * self._reference))

    def above_register(self) -> Floats:
        """Octaves above the piece's usual pitches, if a lower note could explain this one."""
        pitches = np.arange(self._levels.shape[1])
        centre = self._usage @ pitches / (self._usage.sum() + TINY)
        lower = (self._chord * (pitches <= self._pitch[:, None] - _NEAR_OCTAVE)).sum(axis=1)
        return np.maximum(self._pitch - centre - _REGISTER, 0) / 12 * lower / (lower + self._after)

    def pitch_usage(self) -> Floats:
        """How much the whole piece uses this pitch, compared with its commonest pitch."""
        return np.log(self._usage[self._pitch] / (self._usage.max() + TINY) + _RARE)

    def noise(self) -> Floats:
        """The level of the noise templates, compared with the pitch's own."""
        noise = self._amplitudes[:, self._piece.dictionary.pitched :].sum(axis=1)
        return np.log1p(noise / self._reference / self._after)

    def swell(self) -> Floats:
        """The joint rise of the pitch and its two neighbours, which vibrato does not change."""
        after, before = (
            sum(self._level(*span, s) for s in (-1, 0, 1)) for span in (_AFTER, _BEFORE)
        )
        return np.log(after / before)

    @cached_property
    def restruck(self) -> Floats:
        """The share of its level that was sounding before: 0 for a new pitch, up to 1."""
        return np.minimum((self._level(*_BEFORE) - QUIET) / self._after, 1)

    @cached_property
    def alive(self) -> Floats:
        """(candidates, frames from 1): 1 until the level has fallen away."""
        track = self._track(self._levels)
        sounding = track > _ALIVE * np.maximum.accumulate(track, axis=1)
        sounding[:, :2] = True
        return np.cumprod(sounding, axis=1, dtype=np.float32)

    @cached_property
    def shares(self) -> Floats:
        """(candidates, partials): how much of the sound at each partial no other note explains."""
        spectrum, rest = self._at_partials
        return np.maximum(1 - rest / spectrum, 0)

    @cached_property
    def _own_weights(self) -> Floats:
        weights = self.shares**2 * (self._partials_hz < bands.centres_hz()[-2])
        return weights / (weights.sum(axis=1, keepdims=True) + TINY)

    @cached_property
    def _close_up(self) -> Floats:
        return self._piece.attacks.around(self._time_s, self._partials_hz, _CLOSE_STEPS)

    @cached_property
    def _at_partials(self) -> tuple[Floats, Floats]:
        """(candidates, partials): the spectrum after the onset, and the model less this pitch."""
        matrix = self._piece.dictionary.matrix
        rows, columns = np.arange(len(self._frame))[:, None], self._partial_bands
        own = np.zeros(columns.shape, np.float32)
        for tuning in range(TUNINGS):
            template = self._pitch[:, None] * TUNINGS + tuning
            own += self._amplitudes[rows, template] * matrix[template, columns]
        model = (self._amplitudes @ matrix)[rows, columns]
        spectrum = self._mean(self._piece.spectrum, *_SETTLED)[rows, columns]
        return spectrum + FLOOR, np.maximum(model - own, 0) + FLOOR

    @cached_property
    def _partials_hz(self) -> Floats:
        return self._piece.dictionary.partials_hz[self._pitch, TUNINGS // 2, :_PARTIALS]

    @cached_property
    def _partial_bands(self) -> Integers:
        return np.rint(bands.place(self._partials_hz)).astype(int)

    @cached_property
    def _amplitudes(self) -> Floats:
        return self._mean(self._piece.amplitudes, *_SETTLED)

    @cached_property
    def _chord(self) -> Floats:
        return self._mean(self._levels, *_AFTER) / self._reference[:, None]

    @cached_property
    def _usage(self) -> Floats:
        return ((self._levels / self._piece.reference[:, None]) ** 2).mean(axis=0)

    def _over_partials(self, values: Floats) -> Floats:
        """The mean over the partials that lie within the bands, the lower counting for more."""
        weights = (self._partials_hz < bands.centres_hz()[-2]) / np.sqrt(np.arange(_PARTIALS) + 1)
        return (weights * values).sum(axis=1) / (weights.sum(axis=1) + TINY)

    def _weighted(self, values: Floats) -> Floats:
        """(candidates, steps, partials), averaged over the partials that are the pitch's own."""
        return np.einsum("csp,cp->cs", values, self._own_weights)

    def _mean(self, values: Floats, first: int, last: int) -> Floats:
        """(candidates, columns): the mean of those frames' rows."""
        total = np.take(values, self._frame + first, axis=0, mode="clip")
        for step in range(first + 1, last + 1):
            total += np.take(values, self._frame + step, axis=0, mode="clip")
        return total / (last + 1 - first)

    def _level(self, first: int, last: int, semitones: int = 0) -> Floats:
        """The mean level of the pitch that far up over those frames, against the reference."""
        frames = np.clip(
            self._frame[:, None] + np.arange(first, last + 1), 0, len(self._levels) - 1
        )
        levels = transposed(self._levels, semitones) if semitones else self._levels
        return levels[frames, self._pitch[:, None]].mean(axis=1) / self._reference + QUIET

    def _track(self, levels: Floats) -> Floats:
        frames = self._frame[:, None] + np.arange(1, _LIFE_FRAMES + 1)
        return levels[np.minimum(frames, len(levels) - 1), self._pitch[:, None]]
