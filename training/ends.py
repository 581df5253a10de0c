"""Fit the hazard of a note's ending: the default method's weighted sum, and the trained network.

Both learn from the notes that the default method rightly begins. Which cues there are, and which
pairs of them have a weight, is not fitted here.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cache, partial
from typing import Any

import numpy as np
import torch
from scipy.special import ndtr
from torch import nn

from gpseg.base.weights import load_weights
from gpseg.poly.notes import bands, ends, evidence, search
from gpseg.poly.notes.analysis import Analysis
from gpseg.poly.notes.cues.ending import Scene
from gpseg.poly.notes.weights import Table
from gpseg.poly.trained.ends import EndNetwork, inputs_of
from training import log_linear, note_material
from training.corpus import Corpus
from training.examples import Fitted, importance_of, report
from training.folds import may_fit, scored_in
from training.material.clip import Array, Clip
from training.regression import logistic_regression
from training.weights import named

CODE = (*log_linear.CODE, "gpseg.poly.trained.ends", "training.ends")

_BATCHES = 6
_KINDS = note_material.KINDS | {
    "pianist": 28, "rerecorded": 24, "tones": 15, "singer": 3, "karaoke": 3, "disturbed": 0,
    "drones": 10,
}  # fmt: skip
_SHARES = log_linear.SHARES | {
    "pianist": 1.3, "rerecorded": 1.5, "players": 1.0, "drones": 1.0, "ensemble": 1.8,
    "chamber": 1.5, "band": 1.2, "singer": 0.4,
}  # fmt: skip
_FEW_NOTES, _MOST_NOTES, _LONGEST_FRAMES = 20, 120, 800
_LEAST_DOUBT_FRAMES, _DOUBT = 0.7, 0.03  # a labelled end's standard deviation, and as a share
_SUM_ROWS = 200_000
_WIDTHS, _STEP_ROWS = (64, 24), 1024
_STEPS, _FURTHER_STEPS, _LEARNING_RATE, _DECAY = 2500, 1300, 0.01, 0.05


@dataclass(frozen=True, eq=False)
class Frames:
    """Frames that a clip's notes have lasted until: all those near an end, and some of the others.

    Attributes:
        cues: (frames, ``names``).
        hazards: The chance that the note ends in each, as its label has it.
        counts: For how many of the clip's frames each stands.
    """

    clip: Clip
    names: list[str]
    cues: Array
    hazards: Array
    counts: Array

    @classmethod
    def of(cls, fitted: Fitted, analysed: Analysis) -> "Frames":
        found, rng = analysed.candidates, np.random.default_rng(note_material.SEED)
        chosen = search.choose(found, search.PUBLISHED_C0, search.PUBLISHED)
        chosen, room, _ = search.begin(analysed, chosen)
        rows = fitted.matches(found.onset_s[chosen], found.pitch[chosen], 0.05)
        own = rng.permutation(np.flatnonzero(rows >= 0))[
            : None if fitted.clip.folds else _MOST_NOTES
        ]
        lengths = fitted.backing[rows[own], 1] / bands.HOP_S - found.frame[chosen[own]]
        lengths = np.maximum(lengths, ends.SHORTEST_FRAMES)
        span = range(ends.SHORTEST_FRAMES, int(min(lengths.max(initial=0) + 9, _LONGEST_FRAMES)))
        ages, doubt = np.array(span)[:, None], np.maximum(_LEAST_DOUBT_FRAMES, _DOUBT * lengths)
        reached, passed = (ndtr((lengths - ages + half) / doubt) for half in (0.5, -0.5))
        reached[0] = 1
        hazards = 1 - passed / np.maximum(reached, 1e-9)
        shown = np.where(hazards > 0.02, 1, np.minimum(5 / ages + 0.05, 1))
        kept = (ages < room[own]) & (reached > 0.03) & (rng.random(shown.shape) < shown)
        cues = Scene(analysed, chosen).cues(chosen[own], room[own], span)
        counts = (reached / shown)[kept] * np.sum(rows >= 0) / max(len(own), 1)
        values = inputs_of(cues)[:, kept.ravel()].T.astype(np.float16)
        return cls(fitted.clip, list(cues), values, hazards[kept].astype(np.float32), counts)


def fit(corpus: Corpus) -> dict[str, Any]:
    """Print the scores under weights that have not heard each recording's fold, and fit to all."""
    real = note_material.scored(corpus)
    for title, is_trained in (("weighted sum", False), ("network", True)):
        analyse = partial(_held_out, corpus, is_trained)
        report(f"The default method's onsets, ended by the {title}, held out", real, analyse)
    hazard, network = without_fold(corpus, None)
    return {"hazard": hazard, **{k: v.astype(np.float16) for k, v in asdict(network).items()}}


def judge_without(corpus: Corpus, held_out: int | None, is_trained: bool) -> ends.Judge:
    """Either method's judge, as the other folds and the made-up music give it."""
    hazard, network = without_fold(corpus, held_out)
    summed = partial(ends.weighted_sum, weights=hazard)
    return partial(network.judge, summed=summed) if is_trained else summed


@cache
def without_fold(corpus: Corpus, held_out: int | None) -> tuple[Table, EndNetwork]:
    """The weighted sum and the network. That is first trained on renders, and then on all."""

    def fit_them() -> tuple[Table, EndNetwork]:
        every = [each for each in _material(corpus) if may_fit(each.clip.folds, held_out)]
        network = _train(_on_renders(corpus), every, _FURTHER_STEPS, _LEARNING_RATE / 2)
        return _fit_sum(every), network

    return corpus.kept(f"ends/without-{held_out}", fit_them, CODE)


def _held_out(corpus: Corpus, is_trained: bool, fitted: Fitted) -> tuple[Analysis, ends.Judge]:
    return _analyse(corpus, fitted), judge_without(corpus, scored_in(fitted.clip.folds), is_trained)


def _analyse(corpus: Corpus, fitted: Fitted) -> Analysis:
    weights = log_linear.without_fold(corpus, scored_in(fitted.clip.folds))
    return fitted.analysis(evidence.weigh(fitted.chunk, weights))


@cache
def _material(corpus: Corpus) -> list[Frames]:
    orders = note_material.orders(corpus, _BATCHES, _KINDS)
    made = (note_material.made(corpus, order) for order in orders)
    return [
        Frames.of(f, _analyse(corpus, f)) for fs in (note_material.real(corpus), made) for f in fs
    ]


def _rows(every: Sequence[Frames]) -> tuple[Array, Array, Array]:
    """The cues and hazards of all the frames, and their importances, whose mean is 1."""
    shares = importance_of([each.clip for each in every], _SHARES, _FEW_NOTES)
    importances = np.concatenate([s * each.counts for s, each in zip(shares, every, strict=True)])
    cues, hazards = np.vstack([e.cues for e in every]), np.concatenate([e.hazards for e in every])
    return cues, hazards, importances / importances.mean()


def _drawn(importances: Array, count: int) -> tuple[Array, Array]:
    """So many rows at random, the important ones more often, and what each then counts for."""
    rng, roots = np.random.default_rng(note_material.SEED), np.sqrt(importances)
    rows = rng.permutation(
        np.repeat(np.arange(len(roots)), rng.multinomial(count, roots / roots.sum()))
    )
    return rows, (roots[rows] / roots[rows].mean()).astype(np.float32)


def _fit_sum(every: Sequence[Frames]) -> Table:
    """Each weight keeps its shipped name."""
    names, (values, hazards, importances) = load_weights("ends")["hazard"], _rows(every)
    rows, importances = _drawn(importances, min(_SUM_ROWS, len(hazards)))
    cues = dict(zip(every[0].names, values[rows].T.astype(float, order="C"), strict=True))
    terms = np.stack([ends.weighted_sum(cues, {name: 1.0}) for name in names]).T
    return named(names, logistic_regression(terms, hazards[rows], importances, 10.0), decimals=2)


@cache
def _on_renders(corpus: Corpus) -> EndNetwork:
    renders, rng = [e for e in _material(corpus) if not e.clip.folds], np.random.default_rng(0)
    shapes = zip((*_WIDTHS, 1), (len(renders[0].names), *_WIDTHS), strict=True)
    layers = [(rng.normal(0, 0.8 / np.sqrt(n), (m, n)), np.zeros((m, 1))) for m, n in shapes]
    start = EndNetwork(*(array for layer in layers for array in layer))
    return _train(start, renders, _STEPS, _LEARNING_RATE)


def _train(start: EndNetwork, every: Sequence[Frames], steps: int, rate: float) -> EndNetwork:
    """The network after further steps of AdamW, rounded to half precision as its file is."""
    cues, hazards, importances = _rows(every)
    arrays = [torch.tensor(a, dtype=torch.float, requires_grad=True) for a in vars(start).values()]
    model: Any = EndNetwork(*arrays)  # its arithmetic serves for tensors too
    optimiser = torch.optim.AdamW(arrays, weight_decay=_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, rate, steps, pct_start=0.1)
    drawn = _drawn(importances, steps * _STEP_ROWS)
    for rows, counts in zip(*(each.reshape(steps, -1) for each in drawn), strict=True):
        inputs, *aims = (torch.from_numpy(x).float() for x in (cues[rows], hazards[rows], counts))
        optimiser.zero_grad()
        nn.functional.binary_cross_entropy_with_logits(model.log_odds(inputs.T), *aims).backward()
        optimiser.step()
        schedule.step()
    return EndNetwork(*(array.detach().half().float().numpy() for array in arrays))
