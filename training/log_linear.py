"""Fit the default method's weights, and write them into its source.

    python -m training.log_linear CORPUS

They are the weights of the sums in ``gpseg/poly/notes/evidence.py`` and ``ends.py``, and the base
rates in ``note_cost.py``. Which cues there are, and their bounds, are not fitted here.
`training.network` cross-validates them.
"""

import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from types import ModuleType

import numpy as np
from scipy.special import expit, softmax

from gpseg.base.threads import thread_map
from gpseg.poly.notes import analysis, ends, evidence, note_cost
from gpseg.poly.notes.analysis import Analysis
from gpseg.poly.notes.cues.context import Context
from gpseg.poly.notes.cues.surroundings import Surroundings
from gpseg.poly.notes.evidence import Term
from gpseg.poly.notes.onsets import find_onsets
from training.examples import Endings, Fitted, folds, importance_of, report
from training.material.clip import Array
from training.material.recipes import REMIXES, RENDERS, Recipes
from training.material.recordings import POLYPHONIC, recordings

SEED, BATCHES, FOLDS = 0, 3, 3

# How much each kind of material counts in the fit.
SHARES = {
    "guitar": 1.2, "guitar-pickup": 0.5, "piano": 1.3, "ensemble": 1.3, "concert": 1.0,
    "amp": 0.8, "chamber": 1.2, "band": 0.9, "accompanied": 0.7, "tones": 1.3, "players": 0.5,
    "group": 0.6, "mallets": 0.5, "beat": 0.5, "disturbed": 0.5,
}  # fmt: skip
SHARES = dict.fromkeys(RENDERS | REMIXES, 0.3) | SHARES

_LOOK_FRAMES, _MOST_ENDINGS = 160, 60  # of a note, and of a clip


@dataclass(frozen=True)
class Weights:
    """All that is fitted."""

    rough: Sequence[Term]
    final: Sequence[Term]
    gains: dict[str, float]
    at_end: dict[str, float]

    @property
    def judge(self) -> ends.Judge:
        return partial(ends.weighted_sums, weights=(self.gains, self.at_end))

    def analyse(self, fitted: Fitted) -> tuple[Analysis, ends.Judge]:
        return fitted.analysis(evidence.weigh(fitted.chunk, self.rough, self.final)), self.judge


def regress(values: Array, targets: Array, importances: Array, start: Array | None = None) -> Array:
    """Logistic regression by Newton's method, under a unit Gaussian prior on each weight."""
    weights = np.zeros(values.shape[1]) if start is None else start.copy()
    importances = importances / importances.mean()
    for _ in range(9 if start is None else 4):
        chance = expit(values @ weights)
        curvature = (values.T * (importances * chance * (1 - chance))) @ values + np.eye(
            len(weights)
        )
        weights += np.linalg.solve(
            curvature, values.T @ (importances * (targets - chance)) - weights
        )
    return weights


def fit_terms(
    terms: Sequence[Term], every: Sequence[Fitted], candidates: Iterable[Surroundings]
) -> list[Term]:
    """The same terms, with the weights that best tell which of the candidates are notes."""
    rows = [
        (evidence.values(terms, found), fitted.true_notes(found) >= 0)
        for fitted, found in zip(every, candidates, strict=True)
    ]
    importances = np.repeat(
        importance_of([f.clip for f in every], SHARES), [len(labels) for _, labels in rows]
    )
    values, labels = map(np.concatenate, zip(*rows, strict=True))
    weights = regress(values, labels, importances).round(2)
    return [replace(term, weight=float(w)) for term, w in zip(terms, weights, strict=True)]


def fit_ends(endings: Sequence[Endings], importances: Sequence[float]) -> list[dict[str, float]]:
    """The weights that put the most probability near the true ends, by Fisher scoring."""
    names = ends.GAIN_WEIGHTS, ends.END_WEIGHTS
    problems = []
    for each in endings:
        gains, at_end = (
            np.stack(ends.terms(n, each.cues, each.traits), -1, dtype="f") for n in names
        )
        problems.append((np.concatenate([gains.cumsum(axis=0) - gains, at_end], -1), *each.masks()))
    weights, mean_importance = np.zeros(sum(map(len, names))), np.mean(importances)
    for _ in range(12):
        slope, curvature = -weights, np.eye(len(weights))
        for (values, possible, rightness), importance in zip(problems, importances, strict=True):
            chances = softmax(np.where(possible, values @ weights.astype("f"), -np.inf), axis=0)
            right = chances * rightness
            right /= right.sum(axis=0) + 1e-30
            deviations = values - np.einsum("fn,fnw->nw", chances, values)
            slope += importance / mean_importance * np.tensordot(right, deviations)
            flat = (deviations * np.sqrt(chances)[..., None]).reshape(-1, len(weights))
            curvature += importance / mean_importance * (flat.T @ flat)
        weights = weights + np.linalg.solve(curvature, slope)
    rounded = iter(weights.round(3).tolist())
    return [{name: next(rounded) for name in table} for table in names]


def fit(every: Sequence[Fitted]) -> tuple[Weights, tuple[float, float]]:
    """The weights, and the prior log odds of a new and of a restruck candidate that they imply."""
    rough = fit_terms(
        evidence.ROUGH, every, (Surroundings(f.chunk, find_onsets(f.chunk)) for f in every)
    )
    found: list[Context] = [evidence.propose(fitted.chunk, rough) for fitted in every]
    firsts = [each.log_odds for each in found]
    final = fit_terms(evidence.FINAL, every, found)
    for _ in range(2):  # the context depends on the weights, and they on it
        for each, first in zip(found, firsts, strict=True):
            each.believe(first)
            each.believe(evidence.weighted_sum(final, each))
        final = fit_terms(final, every, found)
    analyses = [
        f.analysis(evidence.verdicts(each, final)) for f, each in zip(every, found, strict=True)
    ]
    endings = [
        Endings.of(fitted, analysed, _LOOK_FRAMES, _MOST_ENDINGS)
        for fitted, analysed in zip(every, analyses, strict=True)
    ]
    importances = importance_of([fitted.clip for fitted in every], SHARES)
    thinned = [
        importance * (len(f.backing) + 1) / (len(e.room) + 1)
        for importance, f, e in zip(importances, every, endings, strict=True)
    ]
    return Weights(rough, final, *fit_ends(endings, thinned)), _base_rates(analyses, importances)


def _base_rates(
    analyses: Sequence[analysis.Analysis], importances: Sequence[float]
) -> tuple[float, float]:
    found = [each.candidates for each in analyses]
    restruck, chance = (
        np.hstack([getattr(c, name) for c in found]) for name in ("restruck", "log_odds")
    )
    repeated = np.repeat(importances, [len(c.pitch) for c in found])
    new, again = regress(np.c_[1 - restruck, restruck], expit(chance), repeated).round(2).tolist()
    return new, again


def write(weights: Weights, base_rates: tuple[float, float]) -> None:
    """Put the numbers in place of those in the source."""
    _rewrite(
        evidence, r"(?<=^    Term\()[-\d.]+", [t.weight for t in (*weights.rough, *weights.final)]
    )
    _rewrite(ends, r'(?<=": )[-\d.]+(?=,$)', [*weights.gains.values(), *weights.at_end.values()])
    _rewrite(note_cost, r"(?<=^PRIOR_LOG_ODDS = ).*", [base_rates])


def _rewrite(module: ModuleType, pattern: str, values: Iterable[object]) -> None:
    path, new = Path(str(module.__file__)), iter(values)
    path.write_text(re.sub(pattern, lambda _: str(next(new)), path.read_text(), flags=re.MULTILINE))


def without_each_fold(every: Sequence[Fitted]) -> dict[frozenset[str], Weights]:
    """For each fold of players and pieces, the weights that the other clips give."""
    real = [fitted.clip for fitted in every if fitted.clip.kind in POLYPHONIC]
    return {
        fold: fit([fitted for fitted in every if not fitted.clip.sources & fold])[0]
        for fold in folds(real, FOLDS)
    }


def main(corpus: Path) -> None:
    real = list(thread_map(Fitted.of, recordings(corpus, POLYPHONIC)))
    made = list(Recipes(corpus).batches(RENDERS | REMIXES, SEED, BATCHES))
    weights, base_rates = fit([*real, *thread_map(Fitted.of, made)])
    write(weights, base_rates)
    report("The default method, fitted", real, weights.analyse)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
