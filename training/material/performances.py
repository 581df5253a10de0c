"""Scores that people played, from the corpus's ``scores`` folder.

Any that shares a piece with one of the corpus's recordings is left out, so that a render of these
scores tells the weights nothing about a piece that they will be judged on. The guitarists are
those of the recordings, so each take keeps its player's fold.
"""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.random import Generator

from gpseg.commands.evaluate import load_notes
from training.folds import fold_of_source, sources
from training.material.clip import SECONDS, Array, excerpt, pick
from training.material.recordings import read_notes

_RUN = 6  # successive steps of the top line, by which a piece is recognised
_CHORD_S = 0.05
_SHARED = 0.15  # of a recording's runs: a performance that holds this many is the same piece


@dataclass(frozen=True, eq=False)
class Performances:
    """Whole performances, as scores."""

    piano: list[Array]
    guitar: list[tuple[Array, int]]

    @classmethod
    def of(cls, corpus: Path) -> "Performances":
        recorded = {_guitar_piece(path) for path in corpus.glob("guitar*/*.flac")}
        takes = sorted((corpus / "scores" / "guitar").glob("*.notes.csv"))
        guitar = [
            (read_notes(path), _player_fold(path))
            for path in takes
            if _guitar_piece(path) not in recorded
        ]
        tables = [t for kind in ("piano", "concert") for t in (corpus / kind).glob("*.notes.csv")]
        known = [_runs(read_notes(table)) for table in tables]
        piano = []
        for path in sorted((corpus / "scores" / "piano").glob("*.mid")):
            rows = [(n.onset_s, n.offset_s, n.pitch_midi, n.velocity) for n in load_notes(path)]
            runs = _runs(score := np.array(rows))
            if all(len(runs & theirs) <= _SHARED * len(theirs) for theirs in known):
                piano.append(score)
        return cls(piano, guitar)

    def piano_excerpt(self, rng: Generator) -> Array:
        score = _some(pick(rng, self.piano), rng)
        score[:, 2] = np.clip(score[:, 2] + rng.integers(-3, 4), 21, 108)
        return score

    def guitar_excerpt(self, rng: Generator) -> tuple[Array, int]:
        """A score and its player's fold. The takes have no velocities, so each strum gets one."""
        take, fold = pick(rng, self.guitar)
        notes = _some(take, rng)
        strums = np.cumsum(np.diff(notes[:, 0], prepend=0) > _CHORD_S)
        velocities = rng.normal(80, 12, len(notes) + 1)[strums] + rng.normal(0, 9, len(notes))
        pitches = np.rint(notes[:, 2]) + rng.integers(-4, 4)
        return np.c_[notes[:, :2], pitches, velocities.clip(35, 127)], fold


def _some(score: Array, rng: Generator) -> Array:
    """A random excerpt in order of onset, a little faster or slower."""
    score = score[np.argsort(score[:, 0])]
    score[:, :2] *= rng.uniform(0.85, 1.2)
    firsts_s = score[score[:, 0] <= max(score[-1, 0] - SECONDS, score[0, 0]), 0]
    return excerpt(score, rng.choice(firsts_s) - rng.uniform(0, 0.3))


def _player_fold(path: Path) -> int:
    return fold_of_source("guitarist", sources("scores/guitar", path)["guitarist"])


def _guitar_piece(path: Path) -> str:
    """GuitarSet's ``00_BN1-129-Eb_comp`` is the first player in the first bossa nova."""
    return path.name[3:].partition("-")[0]


def _runs(notes: Array) -> set[tuple[int, ...]]:
    notes = notes[np.argsort(notes[:, 0])]
    edges = [0, *(np.flatnonzero(np.diff(notes[:, 0]) > _CHORD_S) + 1), len(notes)]
    top = [round(notes[first:stop, 2].max()) for first, stop in pairwise(edges)]
    runs = (tuple(top[first : first + _RUN]) for first in range(len(top) - _RUN))
    return {run for run in runs if len(set(run)) > _RUN // 2}
