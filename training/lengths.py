"""Fit the written lengths of a keyboard's played notes to those of the pieces' scores."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any
from unittest.mock import patch

import numpy as np

from gpseg.base.weights import load_weights
from gpseg.dsp.arrays import Floats, Integers
from gpseg.dsp.roll import Roll
from gpseg.music.written_time import CROTCHET
from gpseg.notation.grid import Grid
from gpseg.notation.lengths import Options
from gpseg.notation.voices import voices_of
from training.corpus import Corpus
from training.folds import FOLDS, may_fit, scored_in
from training.material.recitals import Recital, as_transcribed, excerpts, openings, recitals
from training.regression import Choices, softmax_regression
from training.report import print_means
from training.weights import named

EXCERPTS, NOTES = 9, 100  # from each piece, and in each excerpt
RIDGE = 3.0
SAME = 0.08  # lengths this near in their logarithms are the same, since programs cut notes short

_STEP = CROTCHET // 48  # the scores' notes are put on multiples of this
_FEW = 20  # a piece with fewer held notes has no score for them
_UNENDED = 4  # an excerpt's last notes may end after it


def staves(recital: Recital) -> Iterator[tuple[Roll, Floats, Integers, Floats, Grid]]:
    """Each hand's paired notes, how long each is pedalled, and its start and end in the score."""
    grid, count = recital.grid, np.arange(len(recital.beats))
    beats = grid.ticks_at(recital.beats[:, 0])
    starts, ends = np.interp([recital.starts, recital.ends], count, beats)
    starts = _STEP * np.rint(starts / _STEP)
    is_known = (recital.starts >= 0) & (recital.ends < count[-1]) & (ends > starts + _STEP)
    pedalled_s = recital.damped_s - recital.roll.offsets_s
    for hand in (0, 1):
        own = np.flatnonzero(is_known & (recital.hands == hand))
        if len(own := own[np.argsort(starts[own], kind="stable")]) > _UNENDED:
            yield recital.roll[own], pedalled_s[own], starts[own].astype(np.int64), ends[own], grid


def choices_of(recital: Recital) -> Iterator[tuple[Sequence[str], Choices]]:
    """The names of the cues, and each hand's choices. The end nearest the score's is right."""
    for roll, _, starts, ends, grid in staves(recital):
        options = Options(roll, starts, grid)
        names, values = zip(*options.cues(), strict=True)
        cues = np.stack(np.broadcast_arrays(*values), axis=-1, dtype=np.float32)
        ratios = (options.sounding_ends - starts[:, None]) / (ends - starts)[:, None]
        misses = np.where(options.is_possible, abs(np.log(ratios)), np.inf)
        merits = (misses == misses.min(axis=1, keepdims=True)).astype(float)
        own = slice(-_UNENDED)
        yield names, Choices(cues[own], merits[own], possible=options.is_possible[own])


def fit_weights(some: Sequence[tuple[Sequence[str], Choices]]) -> dict[str, Any]:
    return named(some[0][0], softmax_regression([choices for _, choices in some], RIDGE))


def right_shares(recital: Recital) -> tuple[float, float]:
    """The share of notes with the score's length: of all, and of those held through another.

    A staccato note is right if the score's sounds for half of its value or less.
    """
    is_right, is_held = [], []
    for roll, pedalled_s, starts, ends, grid in staves(recital):
        misses = np.full(len(roll), np.inf)
        for chord in chain.from_iterable(voices_of(roll, pedalled_s, starts, grid, "polyphony")):
            over = np.log((ends[chord.notes] - chord.start) / (chord.end - chord.start))
            misses[chord.notes] = over + np.log(2) if chord.is_staccato else abs(over)
        is_right += list(misses < SAME)
        is_held += list(starts.searchsorted(ends - _STEP) > starts.searchsorted(starts, "right"))
    of_held = np.compress(is_held, is_right)
    return float(np.mean(is_right)), float(of_held.mean()) if len(of_held) >= _FEW else np.nan


def fit(corpus: Corpus) -> dict[str, Any]:
    """Print the score of each piece's opening under weights from other folds, and fit to all."""
    every, rows, rng = recitals(corpus), [], np.random.default_rng(0)
    material = [(r.folds, c) for r in excerpts(every, EXCERPTS, NOTES) for c in choices_of(r)]
    for fold in FOLDS:
        weights = fit_weights([each for folds, each in material if may_fit(folds, fold)])
        with patch.dict(load_weights("lengths"), weights):
            for each in (each for each in openings(every) if scored_in(each.folds) == fold):
                rows.append(("as played", right_shares(each)))
                rows.append(("as transcribed", right_shares(as_transcribed(each, rng))))
    print_means("The score's length, held out", ["All notes", "Held notes"], rows)
    return fit_weights([each for _, each in material])
