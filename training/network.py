"""Train the network of ``--method trained``.

It is first trained on renders alone, and then further on everything: once for the weights that
ship, and once without each fold, for the figures that are published. Its candidates are proposed by
rough weights that were fitted on renders alone too, so that they owe nothing to any fold.
"""

import copy
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import numpy as np
import torch
from scipy.optimize import brentq
from torch import Tensor, nn
from torch.nn import functional

from gpseg.base.threads import thread_count
from gpseg.dsp.arrays import logistic
from gpseg.poly.notes import bands, ends
from gpseg.poly.notes.analysis import Analysis
from gpseg.poly.notes.weights import NoteWeights, Table
from gpseg.poly.trained import weighing
from gpseg.poly.trained.inputs import neighbour_inputs, sound_inputs
from gpseg.poly.trained.network import Network
from gpseg.poly.trained.weights import TrainedWeights
from training import log_linear, note_material
from training.corpus import Corpus
from training.ends import judge_without
from training.examples import Fitted, importance_of, judged, report
from training.folds import FOLDS, may_fit, scored_in
from training.material.clip import Array, Clip
from training.material.recordings import POLYPHONIC
from training.note_material import KINDS, SEED, Order

BATCHES = 12
WIDTHS = (256, 128)
EPOCHS, FURTHER_EPOCHS = 16, 7
SHARES = {kind: count / 10 for kind, count in KINDS.items()}
SHARES |= dict.fromkeys(POLYPHONIC, 0.6) | {"tones": 0.6}

_REACH_S = 0.08  # from a true onset: a candidate this near is taught to move to it
_STEP_ROWS, _LEARNING_RATE, _DECAY, _DROPOUT = 512, 2.5e-3, 0.2, 0.15
_NOISE = 0.45  # added to the standardised inputs
_MASKS = 16  # of dropout and of noise, in a step
_DELAY_WEIGHT, _LENGTH_WEIGHT = 0.4, 0.3  # of their losses, beside that of the odds
_LEAST_SHOWN = 0.1  # the chance that a plainly false candidate is shown in an epoch
_MOST_CAUTION = 5.0  # log odds, either way


@dataclass(frozen=True, eq=False)
class Examples:
    """A clip's candidates.

    Attributes:
        rough: The rough log odds of each.
        targets: Whether it is a note, and if so its onset's delay and its log length, in frames.
    """

    clip: Clip
    frame: Array
    pitch: Array
    rough: Array
    inputs: Array
    targets: Array

    @classmethod
    def of(cls, fitted: Fitted, rough: Table) -> "Examples":
        found = weighing.propose(fitted.chunk, rough)
        rows = fitted.true_notes(found, _REACH_S)
        onset_s, offset_s, _ = fitted.backing[rows[rows >= 0]].T
        own_s = found.onsets.time_s[rows >= 0] + fitted.chunk.frames.start * bands.HOP_S
        targets = np.zeros((len(rows), 3), np.float32)
        frames = np.c_[onset_s - own_s, np.maximum(offset_s - onset_s, 0)] / bands.HOP_S
        targets[rows >= 0] = np.c_[np.ones(len(frames)), frames[:, 0], np.log1p(frames[:, 1])]
        inputs = sound_inputs(found).astype(np.float16)
        return cls(fitted.clip, found.frame, found.pitch, found.log_odds, inputs, targets)

    def neighbours(self, log_odds: Array) -> Array:
        return neighbour_inputs(self.frame, self.pitch, log_odds).astype(np.float16)


class Model(nn.Module):
    """`Network`, in a form that can be trained."""

    def __init__(self, every: Sequence[Examples]) -> None:
        super().__init__()
        sample = np.vstack([each.inputs[::10] for each in every]).astype(np.float32)
        self.mean, self.scale = sample.mean(axis=0), sample.std(axis=0) + np.float32(0.05)
        self.sound = nn.Linear(len(self.mean), WIDTHS[0])
        width = every[0].neighbours(every[0].rough).shape[1]
        self.neighbours = nn.Linear(width, WIDTHS[0], bias=False)
        self.second, self.last = nn.Linear(*WIDTHS), nn.Linear(WIDTHS[1], 3)

    def forward(self, inputs: Tensor, neighbours: Tensor) -> Tensor:
        standard = (inputs - torch.from_numpy(self.mean)) / torch.from_numpy(self.scale)
        noise = _NOISE * torch.randn(_MASKS, standard.shape[1])
        standard = (standard.unflatten(0, (-1, _MASKS)) + noise).flatten(0, 1)
        first = torch.relu(self.sound(standard) + self.neighbours(neighbours))
        kept = torch.rand(_MASKS, WIDTHS[0]) > _DROPOUT  # shared by rows, since drawing is slow
        first = (first.unflatten(0, (-1, _MASKS)) * kept).flatten(0, 1)
        return self.last(torch.relu(self.second(first / (1 - _DROPOUT))))

    def plain(self) -> Network:
        """As it will be read back from the file, which holds half precision."""
        layers = self.sound, self.neighbours, self.second, self.last
        sound, neighbours, second, last = (layer.weight.detach().numpy().T for layer in layers)
        first, middle, end = (x.bias.detach().numpy() for x in (self.sound, self.second, self.last))
        arrays = self.mean, self.scale, sound, neighbours, first, second, middle, last, end
        return Network(*(np.array(a, np.float16, order="C").astype(np.float32) for a in arrays))


def train(model: Model, every: Sequence[Examples], epochs: int, pace: float = 1.0) -> Model:
    """A copy of the model, trained further by AdamW at ``pace`` times the usual rate.

    Half of the candidates are shown their neighbours' rough odds, as in the first pass, and half
    the odds that the model itself gave a few epochs ago, as in the second.
    """
    model, rng = copy.deepcopy(model), np.random.default_rng(SEED)
    inputs, targets, rough = (
        np.concatenate([getattr(each, name) for each in every])
        for name in ("inputs", "targets", "rough")
    )
    shown = np.where(targets[:, 0] > 0, 1, logistic(rough + 3).clip(_LEAST_SHOWN, 1))
    importances = np.repeat(
        importance_of([each.clip for each in every], SHARES), [len(e.rough) for e in every]
    )
    importances = (
        np.sqrt(importances / importances.mean()) / shown
    )  # the root, or a few short clips would rule a step
    firsts = [each.neighbours(each.rough) for each in every]
    neighbours = np.stack([np.vstack(firsts)] * 2)
    steps = int(shown.sum()) // _STEP_ROWS
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, pace * _LEARNING_RATE, epochs * steps, pct_start=0.15
    )
    for epoch in range(epochs):
        if epoch in (epochs // 4, 2 * epochs // 3):
            plain = model.plain()
            odds = (
                plain.outputs(plain.hear(e.inputs), n)[0]
                for e, n in zip(every, firsts, strict=True)
            )
            neighbours[1] = np.vstack(list(map(Examples.neighbours, every, odds)))
        order = rng.permutation(np.flatnonzero(rng.random(len(shown)) < shown))
        for rows in np.resize(order, (steps, _STEP_ROWS)):
            passes = rng.integers(2, size=_STEP_ROWS)
            batch = inputs[rows], neighbours[passes, rows], targets[rows], importances[rows]
            optimiser.zero_grad()
            _loss(model, *(torch.from_numpy(each).float() for each in batch)).backward()
            optimiser.step()
            schedule.step()
    return model


def _loss(
    model: Model, inputs: Tensor, neighbours: Tensor, targets: Tensor, importances: Tensor
) -> Tensor:
    outputs, is_note = model(inputs, neighbours), targets[:, 0]
    odds = functional.binary_cross_entropy_with_logits(outputs[:, 0], is_note, reduction="none")
    errors = functional.smooth_l1_loss(outputs[:, 1:], targets[:, 1:], reduction="none", beta=0.5)
    return torch.mean(
        importances * (odds + is_note * (errors @ torch.tensor([_DELAY_WEIGHT, _LENGTH_WEIGHT])))
    )


def fit(corpus: Corpus) -> dict[str, Any]:
    """Print the held-out scores, and those of renders alone, and train on everything."""
    torch.manual_seed(SEED)
    rendered = log_linear.on_renders_alone(corpus)
    every = [Examples.of(fitted, rendered.rough) for fitted in note_material.real(corpus)]
    with ProcessPoolExecutor(thread_count()) as pool:
        orders = note_material.orders(corpus, BATCHES)
        every += pool.map(partial(_made, corpus, rendered.rough), orders, chunksize=8)
    renders = [each for each in every if not each.clip.folds]
    start = train(Model(renders), renders, EPOCHS)
    networks = {
        fold: train(start, [e for e in every if may_fit(e.clip.folds, fold)], FURTHER_EPOCHS, 0.5)
        for fold in (*FOLDS, None)
    }

    judges = {fold: judge_without(corpus, fold, is_trained=True) for fold in networks}

    def held_out(fitted: Fitted, caution: float) -> tuple[Analysis, ends.Judge]:
        fold = scored_in(fitted.clip.folds)
        weights = TrainedWeights(networks[fold].plain(), rendered.rough, caution)
        return _analyse(fitted, weights, log_linear.without_fold(corpus, fold), judges[fold])

    real = note_material.scored(corpus)
    bold = [(fitted.clip.folds, judged(fitted, held_out(fitted, 0)[0])) for fitted in real]
    cautions = {
        fold: _caution(np.vstack([notes for folds, notes in bold if may_fit(folds, fold)]))
        for fold in networks
    }
    report("Trained, held out", real, lambda f: held_out(f, cautions[scored_in(f.clip.folds)]))
    unheard = TrainedWeights(start.plain(), rendered.rough, caution=0)
    report(
        "Its onsets trained on renders alone",
        real,
        lambda f: _analyse(f, unheard, rendered, judges[scored_in(f.clip.folds)]),
    )
    arrays = {k: array.astype(np.float16) for k, array in asdict(networks[None].plain()).items()}
    return {"caution": cautions[None], "rough": rendered.rough, **arrays}


def _caution(notes: Array) -> float:
    """What to take from the log odds of `judged` notes, to expect just as many as are right."""
    log_odds, is_right = notes.T
    caution = brentq(
        lambda less: np.sum(logistic(log_odds - less) - is_right), -_MOST_CAUTION, _MOST_CAUTION
    )
    return round(caution, 2)


def _analyse(
    fitted: Fitted, weights: TrainedWeights, sums: NoteWeights, judge: ends.Judge
) -> tuple[Analysis, ends.Judge]:
    return fitted.analysis(weighing.weigh(fitted.chunk, weights, sums.final)), judge


def _made(corpus: Corpus, rough: Table, order: Order) -> Examples:
    return Examples.of(note_material.made(corpus, order), rough)
