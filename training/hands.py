"""Fit the sharing of a keyboard's notes between the hands to the staves of the pieces' scores."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any
from unittest.mock import patch

import numpy as np

from gpseg.base.weights import load_weights
from gpseg.notation.hands import ROUNDS, Passage, share_hands
from training.corpus import Corpus
from training.folds import FOLDS, may_fit, scored_in
from training.material.recitals import Recital, as_transcribed, excerpts, openings, recitals
from training.regression import logistic_regression
from training.report import print_means
from training.weights import named

EXCERPTS, NOTES = 9, 300  # from each piece, and in each excerpt
RIDGE = 100.0


def fit_rounds(some: Sequence[tuple[Recital, Passage]]) -> dict[str, Any]:
    """Each round's weights in turn, on the odds that the rounds before it give."""
    hands = np.concatenate([recital.hands[passage.order] for recital, passage in some])
    rounds, odds = {}, [np.zeros(0)] * len(some)
    for name in ROUNDS:
        tables = []
        for (_, passage), before in zip(some, odds, strict=True):
            names, values = zip(*passage.cues(before), strict=True)
            tables.append(np.stack(values, axis=1, dtype=np.float32))
        cues = np.concatenate(tables)[hands >= 0]
        weights = logistic_regression(cues, hands[hands >= 0].astype(float), ridge=RIDGE)
        rounds[name], odds = named(names, weights), [table @ weights for table in tables]
    return rounds


def right_shares(recital: Recital) -> Iterator[float]:
    """The share of notes on the score's staff: as played, as sustained, and as transcribed."""
    sustained = replace(recital, roll=replace(recital.roll, offsets_s=recital.damped_s))
    for each in (recital, sustained, as_transcribed(recital, np.random.default_rng(0))):
        yield float(np.mean((share_hands(each.roll) == each.hands)[each.hands >= 0]))


def fit(corpus: Corpus) -> dict[str, Any]:
    """Print the score of each piece's opening under weights from other folds, and fit to all."""
    every, rows = recitals(corpus), []
    passages = [(each, Passage(each.roll)) for each in excerpts(every, EXCERPTS, NOTES)]
    for fold in FOLDS:
        rounds = fit_rounds([each for each in passages if may_fit(each[0].folds, fold)])
        scored = (each for each in openings(every) if scored_in(each.folds) == fold)
        with patch.dict(load_weights("hands"), rounds):
            rows += [("recitals", [*right_shares(each)]) for each in scored]
    print_means("Right hand, held out", ["Keys", "Pedal", "Transcribed"], rows)
    return fit_rounds(passages)
