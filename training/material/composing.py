"""Random music in a key: chords, and the lines, accompaniments and drum parts that fit them."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from training.material.clip import SECONDS, Array, excerpt, log_uniform, pick

_MAJOR_SCALE = np.array([0, 2, 4, 5, 7, 9, 11])
_KICK, _SNARE, _CYMBALS, _FILLS = 36, 38, (42, 42, 46, 51, 54, 70), (39, 41, 45, 47, 48, 49, 63)


class Song:
    """A tempo, a key and a chord progression. Each method makes up a score of one part."""

    def __init__(self, rng: Generator) -> None:
        self._rng = rng
        self._beat_s = log_uniform(rng, 0.33, 1.0)
        self._start_s = rng.uniform(0, 0.4)
        self._chord_beats = pick(rng, (1, 2, 2, 4, 4))
        self._beats = int(SECONDS / self._beat_s) + 1
        scale = (_MAJOR_SCALE + rng.integers(12)) % 12
        self._scale = np.flatnonzero(np.isin(np.arange(128) % 12, scale))
        self._chords = [
            scale[(degree + 2 * np.arange(pick(rng, (3, 3, 4)))) % 7]
            for degree in rng.choice([0, 0, 1, 2, 3, 3, 4, 4, 5], self._beats + 8)
        ]

    def line(self, low: int, high: int, pace: float = 1.0) -> Array:
        """One voice, on the chords' notes at the beats. ``pace`` is its usual length in beats."""
        return self._voice(low, high, pace, None)

    def parts(self, ranges: Sequence[tuple[int, int]], pace: float) -> list[Array]:
        """A voice in each range. As in a hymn, most of them keep to one rhythm."""
        shared, rng = self._rhythm(pace), self._rng
        strictness = pick(rng, (0.3, 0.8, 1))
        return [
            self._voice(*r, pace, shared if rng.random() < strictness else None) for r in ranges
        ]

    def bass(self) -> Array:
        """Mostly the chords' roots, as low as a five-string bass goes."""
        rng, rows, low = self._rng, [], int(self._rng.integers(24, 36))
        held = rng.uniform(0.6, 0.98)
        for first, stop in pairwise(self._rhythm(pick(rng, (0.5, 1, 1, 2)))):
            pitch_class = self._chord(first)[pick(rng, (0, 0, 0, 0, 1, 2))]
            pitch = low + (pitch_class - low) % 12 + 12 * (rng.random() < 0.1)
            rows.append((first, first + held * (stop - first), pitch))
        return self._played(rows)

    def accompaniment(self, pace: float) -> Array:
        """The chords, struck together, strummed or broken."""
        rng, rows, low = self._rng, [], int(self._rng.integers(42, 64))
        span, held = int(rng.integers(11, 25)), pick(rng, (0.5, 0.9, 0.98, 0.98))
        is_broken, spread = pace < 2 and rng.random() < 0.35, pick(rng, (0, 0, 0.01, 0.02))
        for number, (first, stop) in enumerate(pairwise(self._rhythm(pace))):
            tones = self._tones(first, low, low + span)[:6]
            if is_broken:
                rows.append((first, first + 2.5 * pace, tones[number % len(tones)]))
                continue
            for place, pitch in enumerate(tones[:: 1 if number % 2 else -1]):
                rows.append((first + place * spread, first + held * (stop - first), pitch))
        return self._played(rows)

    def riff(self) -> Array:
        """Power chords: a root, its fifth and perhaps its octave."""
        roots = self.line(38, 53, pick(self._rng, (0.5, 0.5, 1)))
        steps = pick(self._rng, ((0,), (0, 7), (0, 7), (0, 7, 12)))
        return np.vstack([roots + np.array([0.001, 0, 1, 0]) * step for step in steps])

    def drums(self) -> Array:
        """A rock beat with fills, on General MIDI's drum keys."""
        rng, rows = self._rng, []
        cymbal, step = pick(rng, _CYMBALS), pick(rng, (0.25, 0.5, 0.5))
        for beat in np.arange(0, self._beats, step):
            keys = [cymbal, *([(_KICK, _SNARE)[int(beat) % 2]] if beat % 1 == 0 else [])]
            keys += [pick(rng, (_KICK, _KICK, *_FILLS))] * (rng.random() < 0.15)
            rows += [(beat, beat + 0.2, key) for key in keys]
        return self._played(rows)

    def _voice(self, low: int, high: int, pace: float, rhythm: list[float] | None) -> Array:
        rng, rows, pitch = self._rng, [], self._rng.uniform(low, high)
        legato, repeats = rng.random() < 0.6, rng.uniform(0, 0.25)
        for first, stop in pairwise(rhythm or self._rhythm(pace)):
            allowed = self._tones(first, low, high) if first % 1 == 0 else self._scale
            aim = np.clip(pitch + rng.normal(0, pick(rng, (2, 2, 5))), low, high)
            others = allowed[allowed != pitch] if rng.random() > repeats else allowed
            pitch = others[abs(others - aim).argmin()] if len(others) else allowed[0]
            held = rng.uniform(0.97, 1.02) if legato else rng.uniform(0.55, 0.95)
            if rng.random() > 0.08:
                rows.append((first, first + held * (stop - first), pitch))
        return self._played(rows)

    def _chord(self, beat: float) -> Array:
        return self._chords[int(beat) // self._chord_beats]

    def _tones(self, beat: float, low: int, high: int) -> Array:
        pitches = np.arange(low, high + 1)
        return pitches[np.isin(pitches % 12, self._chord(beat))]

    def _rhythm(self, pace: float) -> list[float]:
        """The beats on which notes begin. None is shorter than a tenth of a second."""
        beats = [0.0]
        while beats[-1] < self._beats:
            cell = pick(self._rng, ((1,), (1,), (1,), (2,), (0.5, 0.5), (1.5, 0.5)))
            if min(cell) * pace * self._beat_s >= 0.1 or cell == (2,):
                beats += (beats[-1] + pace * np.cumsum(cell)).tolist()
        return beats

    def _played(self, rows: Sequence[tuple[float, float, float]]) -> Array:
        """From beats to seconds, with a player's unevenness in time and in loudness."""
        rng, notes = self._rng, np.array(rows, float).reshape(-1, 3)
        late_s = rng.normal(0, rng.uniform(0, 0.015), (len(notes), 1))
        notes[:, :2] = notes[:, :2] * self._beat_s + self._start_s + late_s
        velocities = rng.normal(rng.uniform(65, 100), rng.uniform(3, 12), len(notes))
        return excerpt(np.c_[notes, velocities.clip(30, 127)])
