"""`gpseg.harmony.network` in a form that can be trained, and its training."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional

from gpseg.harmony.features import Features
from gpseg.harmony.network import DILATIONS
from gpseg.harmony.vocabulary import NONE, QUALITY_NAMES
from training.chords.labels import UNKNOWN_BASS
from training.material.clip import Array

STEPS = 80  # of an example
WIDTH, SHARED = 48, 4  # channels of each root, and those of them that the other roots see
# Each set's labellers have their habits, such as how readily they name a seventh. The network
# learns a bias for each, and ships with the songbook's.
LABELLERS = SONGBOOK, RWC, POP909 = range(3)

_BATCH, _DECAY, _BASS_WEIGHT = 16, 0.05, 0.5


class Example(NamedTuple):
    """`Features` and `Labels.targets` for `STEPS` steps, or for a batch of such."""

    chroma: Array
    common: Array
    states: Array
    basses: Array
    labellers: Array

    @classmethod
    def of(cls, features: Features, states: Array, basses: Array, labellers: int) -> "Example":
        """An excerpt that is too short goes round again."""
        steps = np.arange(STEPS) % len(states)
        chroma, common = (each[steps].astype(np.float16) for each in features)
        return cls(
            chroma, common, states[steps], basses[steps].astype(np.int8), np.array(labellers)
        )


class Pool(NamedTuple):
    """Examples of one kind, and their weight in the draw for each batch."""

    examples: Sequence[Example]
    share: float


class Model(nn.Module):
    """The layers have the names of the shipped arrays."""

    def __init__(self, example: Example) -> None:
        super().__init__()
        self.chroma = nn.Linear(example.chroma[0].size, WIDTH)
        self.common = nn.Linear(example.common.shape[1], WIDTH)
        self.share = nn.ModuleList(nn.Linear(WIDTH, SHARED) for _ in DILATIONS)
        self.roots = nn.ModuleList(nn.Linear(12 * SHARED, WIDTH) for _ in DILATIONS)
        self.steps = nn.ModuleList(nn.Linear(3 * WIDTH, WIDTH) for _ in DILATIONS)
        self.add = nn.ModuleList(nn.Linear(WIDTH, WIDTH) for _ in DILATIONS)
        self.quality = nn.Linear(WIDTH, len(QUALITY_NAMES))
        self.bass = nn.Linear(WIDTH, 12)
        self.overall = nn.Linear(WIDTH, 2)
        self.habits = nn.Parameter(torch.zeros(len(LABELLERS), len(QUALITY_NAMES)))

    def forward(self, chroma: Tensor, common: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """The scores of each root's qualities and bass notes, and of no chord and of a change."""
        hidden = torch.relu(_from_each_root(self.chroma, chroma) + self.common(common)[:, :, None])
        layers = zip(DILATIONS, self.share, self.roots, self.steps, self.add, strict=True)
        for reach, share, roots, steps, add in layers:
            kernel = steps.weight.unflatten(1, (3, WIDTH)).transpose(1, 2)[..., None]
            planes = hidden.permute(0, 3, 1, 2)
            mixed = functional.conv2d(planes, kernel, steps.bias, 1, (reach, 0), (reach, 1))
            mixed = mixed.permute(0, 2, 3, 1) + _from_each_root(roots, share(hidden))
            hidden = hidden + add(torch.relu_(mixed))
        return self.quality(hidden), self.bass(hidden), self.overall(hidden.amax(dim=2))

    def loss(self, batch: Example) -> Tensor:
        """The surprise at the labels' chords, at their bass notes, and at their changes of root."""
        chroma, common, states, basses, labellers = map(torch.from_numpy, batch)
        with torch.autocast("cpu", torch.bfloat16):
            outputs = self(chroma.float(), common.float())
        quality, bass, overall = (each.float() for each in outputs)
        quality = quality + self.habits[labellers][:, None, None]
        scores = torch.cat([quality.flatten(2), overall[..., :1]], dim=2)
        naming = -torch.log((scores.softmax(dim=2) * states).sum(dim=2) + 1e-9)
        roots = (states.byte().argmax(dim=2) // len(QUALITY_NAMES)).clamp(max=11)
        bass = bass.take_along_dim(roots[..., None, None], dim=2).flatten(0, 2)
        inverting = functional.cross_entropy(
            bass, basses.flatten().long(), ignore_index=UNKNOWN_BASS, reduction="none"
        )
        changes = (roots.diff(dim=1) != 0) | (states[..., NONE].diff(dim=1))
        changing = functional.binary_cross_entropy_with_logits(overall[:, 1:, 1], changes.float())
        return naming.mean() + _BASS_WEIGHT * inverting.mean() + changing

    def arrays(self) -> dict[str, Array]:
        """As they ship: in half precision, with each matrix as (inputs, outputs)."""
        arrays = {name: each.numpy().T for name, each in self.state_dict().items()}
        arrays["quality.bias"] = arrays["quality.bias"] + arrays.pop("habits")[:, SONGBOOK]
        return {name: np.array(each, np.float16, order="C") for name, each in arrays.items()}


def train(
    model: Model,
    pools: Sequence[Pool],
    updates: int,
    rate: float,
    rng: Generator,
) -> None:
    """Train on batches drawn from pools of examples, at a rate that rises and then falls to 0."""
    optimiser = torch.optim.AdamW(
        model.parameters(), rate, (0.9, 0.98), weight_decay=_DECAY, fused=True
    )
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser,
        rate,
        max(updates, 20),
        pct_start=0.1,
        anneal_strategy="linear",
        cycle_momentum=False,
    )
    shares = np.array([pool.share for pool in pools])
    for _ in range(updates):
        drawn = (
            pools[at].examples for at in rng.choice(len(pools), _BATCH, p=shares / shares.sum())
        )
        examples = [pool[rng.integers(len(pool))] for pool in drawn]
        optimiser.zero_grad()
        model.loss(Example(*map(np.stack, zip(*examples, strict=True)))).backward()
        nn.utils.clip_grad_norm_(model.parameters(), 1.0, error_if_nonfinite=True)
        optimiser.step()
        schedule.step()


def _from_each_root(layer: nn.Linear, values: Tensor) -> Tensor:
    """A layer on `network.from_each_root` of the values. It is quicker to turn the weights."""
    intervals = (torch.arange(12) - torch.arange(12)[:, None]) % 12
    turned = layer.weight.unflatten(1, (12, -1))[:, intervals].transpose(0, 1)
    outputs = functional.linear(
        values.flatten(2), turned.reshape(12 * WIDTH, -1), layer.bias.repeat(12)
    )
    return outputs.unflatten(2, (12, WIDTH))
