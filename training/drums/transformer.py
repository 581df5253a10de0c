"""`gpseg.drums.network` in a form that can be trained, and its training."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from gpseg.drums.network import HEADS, LAYERS, attention_prior
from gpseg.drums.strokes import RATE, Strokes, find_strokes, frames_of
from gpseg.dsp.sound import ArraySignal
from gpseg.music.drums import KINDS
from training.drums.mixes import Take
from training.material.clip import Array

_HEARD, _WIDTH, _HIDDEN = 160, 96, 160
_STEP_TAKES, _LEARNING_RATE, _DECAY = 6, 2e-3, 0.1
_DROPOUT = 0.08  # of the cues
_REACH_S = 0.05  # from a hit to its stroke


@dataclass(frozen=True, eq=False)
class Example:
    """A take's strokes, in half precision, and which of (strokes, drums) were hit."""

    strokes: Strokes
    targets: Array

    @classmethod
    def of(cls, take: Take) -> "Example":
        signal = ArraySignal(take.sound, RATE)
        found = find_strokes(signal, frames_of(signal))
        targets = np.zeros((len(found.time_s), len(KINDS)), bool)
        if len(targets):
            distances_s = abs(take.hits[:, :1] - found.time_s)
            near = distances_s.min(axis=1) < _REACH_S
            targets[distances_s.argmin(axis=1)[near], take.hits[near, 1].astype(int)] = True
        halves = (each.astype(np.float16) for each in (found.cues, found.repetition))
        return cls(Strokes(found.time_s, *halves), targets)


class Model(nn.Module):
    """Its layers have the names that `gpseg.drums.network.log_odds` reads."""

    def __init__(self, cues: int) -> None:
        super().__init__()

        def layers(inputs: int, outputs: int) -> nn.ModuleList:
            return nn.ModuleList(nn.Linear(inputs, outputs) for _ in range(LAYERS))

        self.hear, self.embed = nn.Linear(cues, _HEARD), nn.Linear(_HEARD, _WIDTH)
        self.ask, self.answer = layers(_WIDTH, 3 * _WIDTH), layers(_WIDTH, _WIDTH)
        self.widen, self.narrow = layers(_WIDTH, _HIDDEN), layers(_HIDDEN, _WIDTH)
        self.name = nn.Linear(_WIDTH, len(KINDS))

    def forward(self, cues: Tensor, prior: Tensor) -> Tensor:
        def normalised(state: Tensor) -> Tensor:
            return functional.layer_norm(state, (_WIDTH,))

        state = self.embed(torch.relu(self.hear(cues)))
        for layer in range(LAYERS):
            mixed = self.ask[layer](normalised(state)).unflatten(2, (3, HEADS, -1))
            queries, keys, values = mixed.permute(2, 0, 3, 1, 4).flatten(1, 2)
            scores = torch.baddbmm(prior, queries, keys.mT, alpha=keys.shape[2] ** -0.5)
            answers = (scores.softmax(dim=2) @ values).unflatten(0, (-1, HEADS))
            state = state + self.answer[layer](answers.transpose(1, 2).flatten(2))
            state = state + self.narrow[layer](torch.relu(self.widen[layer](normalised(state))))
        return self.name(normalised(state))

    def arrays(self) -> dict[str, Array]:
        """The weights in half precision, as they are shipped."""
        return {name: each.numpy().astype(np.float16) for name, each in self.state_dict().items()}


def train(model: Model, examples: Sequence[Example], epochs: int, pace: float = 1.0) -> Model:
    """A copy of the model, trained further by AdamW at ``pace`` times the usual rate.

    A step takes examples with about as many strokes as each other, cut to the fewest.
    """
    model, rng = copy.deepcopy(model), np.random.default_rng(0)
    examples = [each for each in examples if len(each.targets) >= 30]
    counts, steps = np.array([len(e.targets) for e in examples]), len(examples) // _STEP_TAKES
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, pace * _LEARNING_RATE, epochs * steps, pct_start=0.1, anneal_strategy="linear"
    )
    for _ in range(epochs):
        order = np.argsort(counts * rng.uniform(1, 1.15, len(counts)))[-steps * _STEP_TAKES :]
        for numbers in rng.permutation(order.reshape(steps, _STEP_TAKES)):
            optimiser.zero_grad()
            _loss(model, [examples[n] for n in numbers], counts[numbers].min() // 8 * 8).backward()
            nn.utils.clip_grad_norm_(model.parameters(), 1, foreach=True)
            optimiser.step()
            schedule.step()
    return model


def _loss(model: Model, batch: Sequence[Example], count: int) -> Tensor:
    cues = torch.from_numpy(np.array([each.strokes.cues[:count] for each in batch])).bfloat16()
    priors = np.array([attention_prior(each.strokes)[:, :count, :count] for each in batch])
    targets = torch.from_numpy(np.array([each.targets[:count] for each in batch]))
    kept = (torch.rand(len(batch), 1, cues.shape[2]) > _DROPOUT).bfloat16() / (1 - _DROPOUT)
    with torch.autocast("cpu", torch.bfloat16):
        odds = model(cues * kept, torch.from_numpy(priors).bfloat16().flatten(0, 1))
    return functional.binary_cross_entropy_with_logits(odds.float(), targets.float())
