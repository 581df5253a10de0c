"""Fit the default method's weights: those of its evidence, and its prior.

Which cues there are, and their bounds, are not fitted here.
"""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from functools import cache
from typing import Any

import numpy as np
from scipy.special import expit

from gpseg.poly.notes import ends, evidence
from gpseg.poly.notes.analysis import Analysis
from gpseg.poly.notes.cues.context import Context
from gpseg.poly.notes.cues.surroundings import Surroundings
from gpseg.poly.notes.evidence import FINAL, ROUGH, Term
from gpseg.poly.notes.onsets import find_onsets
from gpseg.poly.notes.weights import NoteWeights, Table
from training import note_material
from training.corpus import Corpus
from training.examples import Fitted, importance_of, report
from training.folds import may_fit, scored_in
from training.material.clip import Array
from training.material.recipes import REMIXES, RENDERS
from training.regression import logistic_regression
from training.weights import named

CODE = (*note_material.CODE, "training.log_linear")

_BATCHES = 3

# How much each kind of material counts in the fit.
SHARES = {
    "guitar": 1.2, "guitar-pickup": 0.5, "piano": 1.3, "ensemble": 1.3, "concert": 1.0,
    "amp": 0.8, "chamber": 1.2, "band": 0.9, "accompanied": 0.7, "tones": 1.3, "players": 0.5,
    "group": 0.6, "mallets": 0.5, "beat": 0.5, "disturbed": 0.5,
}  # fmt: skip
SHARES = dict.fromkeys(RENDERS | REMIXES, 0.3) | SHARES


def fit(corpus: Corpus) -> dict[str, Any]:
    """Print each recording's scores under weights that have not heard its fold, and fit to all."""

    def analyse(fitted: Fitted) -> tuple[Analysis, ends.Judge]:
        weights = without_fold(corpus, scored_in(fitted.clip.folds))
        return fitted.analysis(evidence.weigh(fitted.chunk, weights)), ends.weighted_sum

    report("The default method, held out but for its ends", note_material.scored(corpus), analyse)
    return asdict(without_fold(corpus, None))


@cache
def without_fold(corpus: Corpus, held_out: int | None) -> NoteWeights:
    """The weights that the other folds and the made-up music give."""

    def fit_them() -> NoteWeights:
        return fit_weights([f for f in _material(corpus) if may_fit(f.clip.folds, held_out)])

    return corpus.kept(f"notes/without-{held_out}", fit_them, CODE)


def on_renders_alone(corpus: Corpus) -> NoteWeights:
    """The weights that come of hearing no recording, and no notes that its players played."""

    def fit_them() -> NoteWeights:
        return fit_weights([fitted for fitted in _material(corpus) if not fitted.clip.folds])

    return corpus.kept("notes/renders-alone", fit_them, CODE)


def fit_weights(every: Sequence[Fitted]) -> NoteWeights:
    """Each table in turn, on the candidates and the notes that the tables before it give."""
    rough = _fit_terms(ROUGH, every, (Surroundings(f.chunk, find_onsets(f.chunk)) for f in every))
    found: list[Context] = [evidence.propose(fitted.chunk, rough) for fitted in every]
    firsts = [each.log_odds for each in found]
    final = _fit_terms(FINAL, every, found)
    for _ in range(2):  # the context depends on the weights, and they on it
        for each, first in zip(found, firsts, strict=True):
            each.believe(first)
            each.believe(evidence.weighted_sum(FINAL, final, each))
        final = _fit_terms(FINAL, every, found)
    analyses = [
        f.analysis(evidence.verdicts(each, final)) for f, each in zip(every, found, strict=True)
    ]
    return NoteWeights(rough, final, _fit_prior(every, analyses))


@cache
def _material(corpus: Corpus) -> list[Fitted]:
    orders = note_material.orders(corpus, _BATCHES)
    return [*note_material.real(corpus), *(note_material.made(corpus, each) for each in orders)]


def _fit_terms(
    terms: Sequence[Term], every: Sequence[Fitted], candidates: Iterable[Surroundings]
) -> Table:
    """The weights that best tell which of the candidates are notes."""
    rows = [
        (evidence.values(terms, found), fitted.true_notes(found) >= 0)
        for fitted, found in zip(every, candidates, strict=True)
    ]
    importances = _importances(every, [len(labels) for _, labels in rows])
    values, labels = map(np.concatenate, zip(*rows, strict=True))
    weights = logistic_regression(values, labels, importances)
    return named((term.name for term in terms), weights, decimals=2)


def _fit_prior(every: Sequence[Fitted], analyses: Sequence[Analysis]) -> Table:
    """The log odds of a new and of a restruck candidate that the other weights imply."""
    found = [each.candidates for each in analyses]
    restruck, log_odds = np.hstack([(c.restruck, c.log_odds) for c in found])
    importances = _importances(every, [len(c.pitch) for c in found])
    weights = logistic_regression(np.c_[1 - restruck, restruck], expit(log_odds), importances)
    return named(("new", "restruck"), weights, decimals=2)


def _importances(every: Sequence[Fitted], counts: Sequence[int]) -> Array:
    """One for each of so many candidates of each clip, with a mean of 1."""
    importances = np.repeat(importance_of([fitted.clip for fitted in every], SHARES), counts)
    return importances / importances.mean()
