"""Chord labels as data sets give them, and as the network is taught them."""

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import mir_eval
import numpy as np

from gpseg.harmony.grid import Grid
from gpseg.harmony.vocabulary import NONE, QUALITY_NAMES, STATES, TONES
from gpseg.music.chords import NO_CHORD
from training.material.clip import Array

UNKNOWN_BASS = -1


@dataclass(frozen=True, eq=False)
class Labels:
    """Chords in Harte's syntax, with the start and end of each as a row of ``spans_s``."""

    spans_s: Array
    names: list[str]

    @classmethod
    def read(cls, path: Path) -> "Labels":
        """From a ``.chords.csv`` file, or from POP909's table, which has tabs and no header."""
        lines = path.read_text(encoding="utf-8").splitlines()
        rows = list(csv.reader(lines[1:])) if path.suffix == ".csv" else [*map(str.split, lines)]
        return cls(np.array([row[:2] for row in rows], float), [row[2] for row in rows])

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
