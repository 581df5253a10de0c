"""Chord labels as data sets give them, and as the network is taught them."""

import csv
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import mir_eval
import numpy as np

from gpseg.harmony.grid import Grid
from gpseg.harmony.vocabulary import NONE, QUALITY_NAMES, STATES, TONES
from gpseg.music.chords import NO_CHORD, Chord
from training.material.clip import Array

MEASURES = ("root", "majmin", "sevenths", "majmin_inv")
UNKNOWN_BASS = -1


@dataclass(frozen=True, eq=False)
class Labels:
    """Chords in Harte's syntax, with the start and end of each as a row of ``spans_s``."""

    spans_s: Array
    names: list[str]

    @classmethod
    def of(cls, rows: Sequence[Sequence[Any]]) -> "Labels":
        """From rows of start, end and label."""
        return cls(np.array([row[:2] for row in rows], float), [row[2] for row in rows])

    @classmethod
    def beside(cls, clip: Path) -> "Labels":
        """From a clip's ``.chords.csv`` file."""
        lines = clip.with_suffix(".chords.csv").read_text(encoding="utf-8").splitlines()
        return cls.of(list(csv.reader(lines[1:])))

    def scores(self, chords: Sequence[Chord]) -> list[float]:
        """The `scores_of` some chords, with no chord in their gaps."""
        rows, end_s = [], 0.0
        for chord in chords:
            rows += [(end_s, chord.start_s, NO_CHORD), (chord.start_s, chord.end_s, chord.label)]
            end_s = chord.end_s
        rows.append((end_s, self.spans_s.max(), NO_CHORD))
        return self.scores_of(Labels.of([row for row in rows if row[0] < row[1]]))

    def scores_of(self, found: "Labels") -> list[float]:
        """mir_eval's `MEASURES` of other labels, or NaN where none here is of a counted kind."""
        truth = np.c_[self.spans_s[:, 0], np.append(self.spans_s[1:, 0], self.spans_s[-1, 1])]
        with warnings.catch_warnings(action="ignore"):
            scores = mir_eval.chord.evaluate(truth, self.names, found.spans_s, found.names)
        counts = (
            getattr(mir_eval.chord, each)(self.names, self.names).max() > 0 for each in MEASURES
        )
        return [
            scores[each] if count else np.nan for each, count in zip(MEASURES, counts, strict=True)
        ]

    def targets(self, grid: Grid) -> tuple[Array, Array]:
        """Which states are right at each step, as (steps, states), and the bass's interval."""
        middles_s = grid.edges_s[:-1] + grid.lengths_s / 2
        rows = (np.searchsorted(self.spans_s[:, 0], middles_s) - 1).clip(0)
        is_over = middles_s > self.spans_s[rows, 1]
        names = (NO_CHORD if over else self.names[r] for r, over in zip(rows, is_over, strict=True))
        states, basses = zip(*map(_target, names), strict=True)
        return np.array(states), np.array(basses)


@cache
def _target(name: str) -> tuple[Array, int]:
    """A chord beyond the vocabulary allows those with its triad, or failing that with its root."""
    right = np.zeros(STATES, bool)
    root, tones, bass = mir_eval.chord.encode(name)
    if root < 0:
        right[NONE if name == NO_CHORD else slice(None)] = True
        return right, UNKNOWN_BASS
    tones = mir_eval.chord.encode(name.partition("/")[0])[1]
    tries = ((TONES[:, :reach] == tones[:reach]).all(axis=1) for reach in (12, 8, 0))
    right[:NONE].reshape(12, len(QUALITY_NAMES))[root] = next(each for each in tries if each.any())
    return right, bass
