"""Fit the default method's weights for a dense mix.

The rough sum and all passes but the last are fitted on renders alone. So the candidates and their
cues owe nothing to any fold, and only the last pass is fitted again with each fold held out.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from gpseg.poly.dense import evidence
from gpseg.poly.dense.evidence import FULL, PASSES, ROUGH, DenseWeights
from gpseg.poly.dense.onsets import find_dense_onsets
from gpseg.poly.notes import ends
from gpseg.poly.notes.analysis import Analysis
from gpseg.poly.notes.cues.surroundings import Surroundings
from gpseg.poly.notes.evidence import Term, values
from gpseg.poly.notes.weights import Table
from training import dense_material
from training.corpus import Corpus
from training.dense_material import SHARES, FittedBand, report_bands
from training.examples import importance_of
from training.folds import may_fit, scored_in
from training.material.clip import Array, Clip
from training.regression import logistic_regression
from training.weights import named

CODE = (*dense_material.CODE, "gpseg.poly.dense", "training.dense")

_EARLY_RENDERS = 100  # on which the rough sum and the early passes are fitted
_FEW_NOTES = 100  # a clip with fewer counts for less


@dataclass(frozen=True, eq=False)
class Rows:
    """A clip's candidates: what each term's weight multiplies, and which are notes."""

    clip: Clip
    values: Array
    is_note: Array

    @classmethod
    def of(cls, each: FittedBand, terms: Sequence[Term], found: Surroundings) -> "Rows":
        is_note = each.fitted.true_notes(found) >= 0
        return cls(each.fitted.clip, values(terms, found).astype(np.float32), is_note)


def fit(corpus: Corpus) -> dict[str, Any]:
    """Print the scores of real bands under weights that have not heard them, and fit to all."""

    def analyse(each: FittedBand) -> tuple[Analysis, ends.Judge]:
        weights = without_fold(corpus, scored_in(each.fitted.clip.folds))
        verdicts = evidence.weigh(each.fitted.chunk, each.band, weights)
        return each.fitted.analysis(verdicts), ends.weighted_sum

    report_bands("The default method on bands, held out", dense_material.real(corpus), analyse)
    weights = without_fold(corpus, None)
    return {"rough": weights.rough, **dict(zip(PASSES, weights.passes, strict=True))}


@cache
def without_fold(corpus: Corpus, held_out: int | None) -> DenseWeights:
    """The weights that the other folds and the renders give."""
    early = early_weights(corpus)
    rows = [each for each in _last_rows(corpus) if may_fit(each.clip.folds, held_out)]
    return DenseWeights(early.rough, [*early.passes, _fit_table(FULL, rows)])


@cache
def early_weights(corpus: Corpus) -> DenseWeights:
    """The rough sum's weights, and those of all passes but the last."""

    def renders() -> Iterable[FittedBand]:
        numbers = range(corpus.some(_EARLY_RENDERS))
        return (dense_material.made(corpus, ("record", number)) for number in numbers)

    def fit_them() -> DenseWeights:
        rows = [Rows.of(each, ROUGH, _all_candidates(each)) for each in renders()]
        weights = DenseWeights(_fit_table(ROUGH, rows), [])
        for _ in PASSES[:-1]:
            table = _fit_table(FULL, list(map(_after(weights), renders())))
            weights = DenseWeights(weights.rough, [*weights.passes, table])
        return weights

    return corpus.kept("dense/early", fit_them, CODE)


@cache
def _last_rows(corpus: Corpus) -> list[Rows]:
    def rows() -> list[Rows]:
        return list(map(_after(early_weights(corpus)), dense_material.every(corpus)))

    return corpus.kept("dense/rows", rows, CODE)


def _all_candidates(each: FittedBand) -> Surroundings:
    return Surroundings(each.fitted.chunk, find_dense_onsets(each.fitted.chunk))


def _after(weights: DenseWeights) -> Callable[[FittedBand], Rows]:
    """What gives a clip's rows for the pass that follows those of the weights."""
    return lambda each: Rows.of(
        each, FULL, evidence.believed(each.fitted.chunk, each.band, weights)
    )


def _fit_table(terms: Sequence[Term], every: Sequence[Rows]) -> Table:
    importances = np.repeat(
        importance_of([rows.clip for rows in every], SHARES, _FEW_NOTES),
        [len(rows.is_note) for rows in every],
    )
    weights = logistic_regression(
        np.vstack([rows.values for rows in every], dtype=float),
        np.hstack([rows.is_note for rows in every]),
        importances / importances.mean(),
    )
    return named((term.name for term in terms), weights, decimals=2)
