"""Fit the costs by which played notes are placed in their beats.

The labels give each note's place but not its beat's division, so the fit raises the summed
probability of all paths through the right places. A path that misses a label is only made dearer,
since the played notes were paired with the written ones by a program that errs.
"""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from itertools import groupby, product
from typing import Any

import numpy as np
from numpy.random import Generator

from gpseg.dsp.arrays import Floats, Integers
from gpseg.notation.divisions import DIVISIONS, PLACES, TABLES, Chords, Cue, Weights, total
from gpseg.notation.played import Manner, best_places, chords_of
from training.corpus import Corpus
from training.folds import FOLDS, Folds, may_fit, scored_in
from training.material.clip import pick
from training.material.recitals import Recital, recitals
from training.material.timed import Take, labelled_recital, loosely, made_up, song_parts
from training.report import print_means
from training.weights import named

UPDATES, RUNS, CHORDS = 1200, 24, 32  # an update learns from so many runs of so many chords

_RATE, _DECAY = 0.1, 0.03
_WRONG_NATS = 5.0  # for a path that misses a label
_SAME_BEATS = 0.02
_EXCERPT_NOTES = 350
_MADE_UP = 120  # tunes
_PLAYED: tuple[Manner, ...] = ("struck", "struck", "soft")


@dataclass(frozen=True, eq=False)
class Example:
    """A take as the model sees it, with each note's chord and its true place."""

    kind: str
    folds: Folds
    chords: Chords
    owners: Integers
    places: Floats

    @classmethod
    def of(cls, kind: str, take: Take) -> "Example":
        grid = take.grid
        return cls(kind, take.folds, *chords_of(take.roll, grid, take.manner), take.places_in(grid))

    def penalties(self) -> Floats:
        """What each state adds to a path's cost for the labels that it misses."""
        wrong = np.zeros(self.chords.places.shape)
        misses = self.chords.places[self.owners] / PLACES - self.places[:, None]
        np.add.at(wrong, self.owners, abs(misses) >= _SAME_BEATS)
        return _WRONG_NATS * np.minimum(wrong - wrong.min(axis=1, keepdims=True), 1.5)

    def right_share(self, weights: Weights) -> float:
        found = best_places(self.chords, weights)[self.owners] / PLACES
        return float(np.mean((abs(found - self.places) < _SAME_BEATS)[np.isfinite(self.places)]))


def fit(corpus: Corpus) -> dict[str, Any]:
    """Print the scores of pieces that the costs do not know, and fit to all."""
    rng = np.random.default_rng(0)
    with warnings.catch_warnings(action="ignore"):
        takes = [*_pianists(recitals(corpus), rng), *_songs(corpus, rng)]
        takes += (
            ("made up", loosely(made_up(rng), "struck", (0.6, 1.5), rng))
            for _ in range(corpus.some(_MADE_UP))
        )
        tests = [labelled_recital(path) for path in corpus.paths("recitals", "*.written.csv")]
    every = [each for pair in takes if len((each := Example.of(*pair)).chords) >= CHORDS]
    scored = [Example.of("recitals", take) for take in tests]
    scored += (each for each in every if each.kind.startswith("songs"))
    updates, rows = corpus.some(UPDATES), []
    for fold in FOLDS:
        if held_out := [each for each in scored if scored_in(each.folds) == fold]:
            weights = fit_weights([each for each in every if may_fit(each.folds, fold)], updates)
            rows += [(each.kind, [each.right_share(weights)]) for each in held_out]
    print_means("Places in the beat, held out", ["Right place"], rows)
    weights = fit_weights(every, updates)
    return {
        table: named(map(", ".join, product(*axes)), weights[table], 2)
        for table, axes in TABLES.items()
    }


def _pianists(performances: Sequence[Recital], rng: Generator) -> Iterator[tuple[str, Take]]:
    """Excerpts of each piece: as played, under other beats, and as written but played loosely."""
    for _, group in groupby(performances, lambda each: each.piece):
        own = list(group)
        for number in range(9):
            played = own[number % len(own)]
            take = Take.of(played).excerpt(_EXCERPT_NOTES, rng)
            if number in (3, 5, 8) and not take.is_compound and played.metre.beats <= 4:
                downbeat = int(np.argmax(played.beats[:, 1] == 1))
                take = take.recounted(downbeat, 3 if played.metre.beats == 3 else 2)
            take = take.lilting(rng) if number in (3, 4) else take
            take = take.tracked(rng) if number in (2, 4) else take
            if number > 6 and len(take.as_written().roll) >= CHORDS:
                take = loosely(take.as_written(), pick(rng, _PLAYED), (0.8, 1.4), rng)
            # The metre is not always known.
            yield "pianists", replace(take, is_compound=take.is_compound and rng.random() > 0.1)


def _songs(corpus: Corpus, rng: Generator) -> Iterator[tuple[str, Take]]:
    for path in corpus.paths("scores/pop", "*.mid")[::2]:
        for name, part in sorted(song_parts(path).items()):
            manners: list[Manner] = ["sung"] * 2 if name == "MELODY" else [pick(rng, _PLAYED)]
            for manner in manners:
                take = loosely(part.excerpt(_EXCERPT_NOTES, rng), manner, (0.55, 1.15), rng)
                yield f"songs, {manner}", take


def fit_weights(examples: Sequence[Example], updates: int) -> Weights:
    """The tables of weights, by Adam on runs of chords."""
    rng = np.random.default_rng(0)
    weights = {name: np.zeros(np.prod([*map(len, axes)])) for name, axes in TABLES.items()}
    weights["slot"] += np.log(np.repeat(DIVISIONS, DIVISIONS)) / 2
    for name in ("miss in beats", "miss in seconds", "miss of the gap"):
        weights[name] += 0.4
    means, squares = ({name: 0 * each for name, each in weights.items()} for _ in range(2))
    columns = (
        np.concatenate([getattr(e.chords, f.name) for e in examples]) for f in fields(Chords)
    )
    chords, penalties = Chords(*columns), np.concatenate([each.penalties() for each in examples])
    counts = np.array([len(each.chords) for each in examples])
    for update in range(updates):
        chosen = rng.integers(len(examples), size=RUNS)
        firsts = (np.cumsum(counts) - counts)[chosen] + rng.integers(counts[chosen] - CHORDS + 1)
        rows = (firsts[:, None] + np.arange(CHORDS)).ravel()
        single = {name: each.astype(np.float32) for name, each in weights.items()}
        rate = _RATE * min(1, 1.5 * (1 - update / updates))
        for name, slope in gradient(chords[rows], penalties[rows], single).items():
            slope += _DECAY * weights[name]
            means[name] += 0.2 * (slope - means[name])
            squares[name] += max(0.02, 1 / (update + 1)) * (slope**2 - squares[name])
            weights[name] -= rate * means[name] / (np.sqrt(squares[name]) + 0.3)
    return weights


def gradient(chords: Chords, penalties: Floats, weights: Weights) -> dict[str, Floats]:
    """Of the negative log probability of the labels, for runs of `CHORDS` laid end to end."""
    of_states, (of_moves, is_allowed) = list(chords.state_cues()), chords.move_cues()
    count = penalties.shape[1]
    costs = total(of_states, weights).reshape(-1, CHORDS, count)
    odds = np.exp(-total(of_moves, weights).astype(float)) * is_allowed
    odds = np.concatenate([odds, odds[:1]]).reshape(-1, CHORDS, count, count)
    free, true = (_marginals(costs + more, odds) for more in (0, penalties.reshape(costs.shape)))
    slopes: dict[str, Floats] = {name: np.zeros(len(each)) for name, each in weights.items()}
    _add_expected(slopes, of_states, (true[0] - free[0]).reshape(-1, count))
    _add_expected(slopes, of_moves, (true[1] - free[1]).reshape(-1, count, count)[:-1])
    return slopes


def _marginals(costs: Floats, odds: Floats) -> tuple[Floats, Floats]:
    """The probability of each state and of each move out of it, for runs side by side."""
    states = np.exp(costs.min(axis=2, keepdims=True) - costs) + 1e-30
    for step in range(CHORDS):
        if step:
            states[:, step] *= (states[:, step - 1, None] @ odds[:, step - 1])[:, 0]
        states[:, step] /= states[:, step].sum(axis=1, keepdims=True)
    moves = np.zeros(odds.shape, np.float32)
    for step in reversed(range(CHORDS - 1)):
        pairs = states[:, step, :, None] * odds[:, step]
        pairs *= (states[:, step + 1] / (pairs.sum(axis=1) + 1e-300))[:, None]
        moves[:, step], states[:, step] = pairs, pairs.sum(axis=2)
    return states, moves


def _add_expected(slopes: dict[str, Floats], cues: Sequence[Cue], chances: Floats) -> None:
    for table, index, factor in cues:
        indices = np.array(index, ndmin=chances.ndim)
        shared = tuple(axis for axis, size in enumerate(indices.shape) if size == 1)
        sums = (chances * factor).sum(axis=shared)
        slopes[table] += np.bincount(indices.ravel(), sums.ravel(), len(slopes[table]))
