"""Fit the corrections for notes that begin softly, on top of each method's shipped weighing.

No recording of a choir is fitted on, so those are wholly held out.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpseg.mono.lead.line import no_lead
from gpseg.poly.notes import bands, evidence, soft
from gpseg.poly.notes.chunk import Chunk
from gpseg.poly.notes.evidence import Term, Verdicts
from gpseg.poly.notes.weights import Table
from gpseg.poly.trained import weighing
from training import note_material
from training.corpus import Corpus
from training.examples import Fitted, importance_of
from training.folds import FOLDS, may_fit, scored_in
from training.material.clip import SECONDS, Array, Clip
from training.regression import logistic_regression
from training.report import print_means
from training.weights import named

SOFT = {"choir": 80, "strings": 60, "violinist": 24, "players": 30, "regrouped": 12}  # clips
STRUCK = {"overdrive": 40, "tones": 150, "pianist": 30, "group": 8, "beat": 10, "organist": 8}
SHARES = {"choir": 1.5, "strings": 0.7, "violinist": 0.3, "players": 0.7, "regrouped": 0.3}
SHARES |= {"chamber": 0.7, "ensemble": 0.5}
# A sampler's slow note is labelled before it can be heard, so times are learned more from people.
TIME_SHARES = SHARES | {"strings": 0.2, "players": 0.3, "chamber": 1.5, "ensemble": 1.0}

_REACH_S = 0.08  # from a true onset: a candidate this near is taught to move to it
_NOTES, _RIDGE, _KIND_RIDGE = 3000, 10, 0.5  # what a share of 1 counts for; and by cues' spreads
_STRUCK_WEIGHT = 5  # the corrections harm struck notes more than they help soft ones
_PLAUSIBLE = -3.0  # log odds, above which a note's time is learned from


@dataclass(frozen=True, eq=False)
class Example:
    """The values of each table's terms for a clip's candidates, and their true delays or NaN."""

    clip: Clip
    kind: Array
    odds: Array
    delay: Array
    true_delay: Array

    @classmethod
    def of(cls, fitted: Fitted, verdicts: Verdicts) -> "Example":
        found, onset_s = (
            verdicts.candidates,
            verdicts.time_s + fitted.chunk.frames.start * bands.HOP_S,
        )
        kind = evidence.values(soft.KIND, found)[0]
        found.believe(verdicts.log_odds)
        rows = fitted.matches(onset_s, found.pitch, _REACH_S)
        delays = (np.r_[fitted.backing[:, 0], np.nan][rows] - onset_s) / bands.HOP_S
        values = (evidence.values(terms, found) for terms in (soft.ODDS, soft.DELAY))
        return cls(fitted.clip, kind, next(values), next(values), delays)


def fit(corpus: Corpus) -> dict[str, Any]:
    """Both methods' tables. Made-up clips keep any line that might be taken for a lead."""
    sounds = (
        note_material.sound(corpus, o) for o in note_material.orders(corpus, 1, SOFT | STRUCK)
    )
    every = [*note_material.real(corpus), *(Fitted.of(clip, no_lead(SECONDS)) for clip in sounds)]
    methods: dict[str, Callable[[Chunk], Verdicts]]
    methods = {"default": evidence.weigh, "trained": weighing.weigh}
    return {name: fit_method(name, examples(every, weigh)) for name, weigh in methods.items()}


def examples(every: Iterable[Fitted], weigh: Callable[[Chunk], Verdicts]) -> list[Example]:
    """Those of the clips that are not plainly struck."""
    weighed = ((f, weigh(f.chunk)) for f in every if f.chunk.sustained)
    return [
        Example.of(f, verdicts) for f, verdicts in weighed if soft.may_be_soft(verdicts.candidates)
    ]


def fit_method(method: str, every: Sequence[Example]) -> dict[str, Table]:
    """Print what the tables make of each fold that they have not heard, and fit to all."""
    folds = [e.clip.folds or frozenset([n % len(FOLDS)]) for n, e in enumerate(every)]
    tables = {
        fold: fit_tables([e for e, own in zip(every, folds, strict=True) if may_fit(own, fold)])
        for fold in (*FOLDS, None)
    }
    rows = [
        (each.clip.kind, _scores(each, tables[fold]))
        for each, own in zip(every, folds, strict=True)
        if (fold := scored_in(own)) is not None
    ]
    header = "Taken for soft", "Candidates' F", "Corrected"
    print_means(f"Soft onsets, {method}, with the corrections held out", header, rows)
    return tables[None]


def fit_tables(every: Sequence[Example]) -> dict[str, Table]:
    """The kind from all the clips, and the rest from those of the soft kinds, which have shares."""
    kinds, is_soft = np.array([e.kind for e in every]), [e.clip.kind in SHARES for e in every]
    ridge = _KIND_RIDGE * kinds.var(axis=0)
    kind = logistic_regression(
        kinds, np.array(is_soft, float), np.where(is_soft, 1, _STRUCK_WEIGHT), ridge
    )
    every = [each for each in every if each.clip.kind in SHARES]
    clips, sizes = [each.clip for each in every], [len(each.odds) for each in every]
    counts, times = (
        _NOTES * np.repeat(importance_of(clips, s), sizes) for s in (SHARES, TIME_SHARES)
    )
    odds, delay, true = (
        np.concatenate([getattr(each, name) for each in every], dtype=float)
        for name in ("odds", "delay", "true_delay")
    )
    is_note = np.isfinite(true)
    timed = is_note & (odds[:, 1] > _PLAUSIBLE)
    weights = logistic_regression(odds, 1.0 * is_note, counts, _RIDGE * odds.var(axis=0))
    return {
        "kind": _table(soft.KIND, kind),
        "odds": _table(soft.ODDS, weights),
        "delay": _table(soft.DELAY, _huber_regression(delay[timed], true[timed], times[timed])),
    }


def _huber_regression(cues: Array, targets: Array, importances: Array) -> Array:
    """Least squares, reweighted so that an error past one frame counts only by its size."""
    shrunk, ridge = importances, np.diag(2 * _RIDGE * cues.var(axis=0))
    for _ in range(4):
        weights = np.linalg.solve((cues.T * shrunk) @ cues + ridge, (cues.T * shrunk) @ targets)
        shrunk = importances / np.maximum(abs(targets - cues @ weights), 1)
    return weights


def _table(terms: Sequence[Term], weights: Array) -> Table:
    return named((term.name for term in terms), weights)


def _scores(each: Example, tables: dict[str, Table]) -> list[float]:
    """Whether it is taken for soft, and the F of its likely candidates before and after."""
    kind, odds, delay = (getattr(each, name) @ list(tables[name].values()) for name in tables)

    def f_measure(log_odds: Array, errors: Array) -> float:
        kept = log_odds > evidence.EVEN_LOG_ODDS
        right = kept & (abs(errors) * bands.HOP_S <= 0.05)
        return float(2 * right.sum() / (kept.sum() + len(each.clip.notes)))

    before = f_measure(each.odds[:, 1], each.true_delay)
    return [
        float(kind > 0),
        before,
        f_measure(odds, each.true_delay - delay) if kind > 0 else before,
    ]
