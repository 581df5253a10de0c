"""`gpseg.rhythm.network` in PyTorch, with its loss and its training."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from itertools import islice
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from gpseg.dsp.arrays import Floats
from gpseg.rhythm.network import (
    COARSE,
    EARLY,
    FLOOR,
    HEADS,
    KEYS,
    LAGS,
    LATE,
    LEAST_FREEDOM,
    OUTPUTS,
    REPEATS,
    SUMMARY,
    USUAL_FREEDOM,
    Layer,
)
from gpseg.rhythm.states import PLACES
from training.beats.examples import UNKNOWN

Example = Mapping[str, Floats]

_WIDTH, _COARSE_WIDTH, _VALUES = 64, 80, 32
_PHASES = 12  # a step's place within its beat is learned only because that speeds the rest
_BATCH, _DECAY = 12, 0.04
_USES, _SHUFFLED = 3, 1500  # an example takes as long to make as to learn from, so it is used again
_IMPORTANCE = {
    "beat": 5,
    "downbeat": 1,
    "period": 0.3,
    "phase": 0.3,
    "place": 0.3,
    "division": 0.2,
    "freedom": 0.15,
}
_IS_FIRST = torch.tensor([position == 1 for _, position in PLACES])


class Convolution(nn.Module):
    def __init__(self, width: int, reach: int) -> None:
        super().__init__()
        self.reach, self.gather, self.answer = (
            reach,
            nn.Linear(3 * width, 2 * width),
            _zeroed(width, width),
        )

    def forward(self, state: Tensor) -> Tensor:
        now, reach = _normalised(state), self.reach
        padded = functional.pad(now, (0, 0, reach, reach))
        taps = torch.cat([padded[:, : -2 * reach], now, padded[:, 2 * reach :]], 2)
        gate, value = self.gather(taps).chunk(2, 2)
        return state + self.answer(functional.silu(gate) * value)


class Repeats(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.gather, self.answer = nn.Linear(width, KEYS + _VALUES), _zeroed(2 * _VALUES, width)
        self.sharpness = nn.Parameter(torch.linspace(8, 16, HEADS))

    def forward(self, state: Tensor) -> Tensor:
        channels, steps = self.gather(_normalised(state)).float().mT, state.shape[1]
        centred, size = channels - channels.mean(2, keepdim=True), max(steps, LAGS[1] + 1) + LAGS[1]
        spectra = torch.fft.rfft(centred, size)
        power = (
            torch.view_as_real(spectra[:, :KEYS]).square().sum(3).unflatten(1, (HEADS, -1)).sum(2)
        )
        sums, lags = torch.fft.irfft(power, size), torch.fft.fftfreq(size, 1 / size).abs().round()
        likeness = self.sharpness[:, None] * sums / (sums[..., :1] + 1)
        shares = likeness.masked_fill((lags < LAGS[0]) | (lags > LAGS[1]), -1e4).softmax(2)
        values = (
            spectra[:, KEYS:].unflatten(1, (HEADS, -1)) * torch.fft.rfft(shares).real[:, :, None]
        )
        means = torch.fft.irfft(values, size).flatten(1, 2)[..., :steps]
        return state + self.answer(torch.cat([means, means * centred[:, KEYS:]], 1).mT)


class Summary(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.gather, self.answer = nn.Linear(width, width), _zeroed(width, 2 * width)

    def forward(self, state: Tensor) -> Tensor:
        now = _normalised(state)
        gain, shift = self.answer(self.gather(now).relu().mean(1, keepdim=True)).chunk(2, 2)
        return state + now * gain + shift


class Network(nn.Module):
    """Its layers have the names under which `gpseg.rhythm.network.hear` looks for their weights."""

    def __init__(self, example: Example) -> None:
        super().__init__()
        self.embed = nn.Linear(example["features"].shape[1], _WIDTH)
        self.given = nn.Linear(len(example["given"]), _WIDTH)
        self.early, self.late = _layers(EARLY, _WIDTH), _layers(LATE, _WIDTH)
        self.merge, self.part = (
            nn.Linear(2 * _WIDTH, _COARSE_WIDTH),
            nn.Linear(_COARSE_WIDTH, 2 * _WIDTH),
        )
        self.coarse = _layers(COARSE, _COARSE_WIDTH)
        self.say, self.phase = nn.Linear(_WIDTH, sum(OUTPUTS.values())), nn.Linear(_WIDTH, _PHASES)
        self.say.weight.data *= 0.3
        self.say.bias.data[:2] = -2.3  # about one frame in ten is near a beat

    def forward(self, features: Tensor, given: Tensor) -> dict[str, Tensor]:
        """Each of the `OUTPUTS`, and the phase, as (examples, steps, values)."""
        state = self.early(self.embed(features) + self.given(given)[:, None])
        coarse = self.coarse(self.merge(_normalised(state).reshape(len(state), -1, 2 * _WIDTH)))
        state = _normalised(self.late(state + self.part(coarse).reshape(state.shape)))
        said = self.say(state).float().split(list(OUTPUTS.values()), 2)
        return dict(zip(OUTPUTS, said, strict=True)) | {"phase": self.phase(state).float()}

    def arrays(self) -> dict[str, Any]:
        """The weights that are shipped: each matrix in eight bits, with a scale for each row."""
        arrays = {k: v.numpy() for k, v in self.state_dict().items() if not k.startswith("phase")}
        for name in [name for name in arrays if name.endswith(".weight")]:
            scale = arrays[name.replace("weight", "scale")] = (
                abs(arrays[name]).max(axis=1) / 127 + 1e-12
            )
            arrays[name] = np.rint(arrays[name] / scale[:, None]).astype(np.int8)
        return arrays


def train(
    examples: Iterator[Example], steps: int, rate: float, start: Network | None = None
) -> Network:
    """A new network, or a copy of one, after so many batches. Its matrices are trained by Muon."""
    torch.manual_seed(0)
    network = deepcopy(start) or Network(next(examples))
    named = dict(network.named_parameters())
    inner = [
        n for n in named if n.endswith("weight") and not n.startswith(("given", "say", "phase"))
    ]
    optimisers = (
        torch.optim.Muon(
            list(map(named.pop, inner)), rate, _DECAY, momentum=0.92, adjust_lr_fn="original"
        ),
        torch.optim.AdamW(named.values(), rate / 3, (0.9, 0.98), weight_decay=0, fused=True),
    )
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(
            each, lambda n: min((n + 1) / 30, 1, (1 - n / steps) / 0.7)
        )
        for each in optimisers
    ]
    for batch in islice(_batches(examples), steps):
        _loss(network, batch).backward()
        nn.utils.clip_grad_norm_(network.parameters(), 2)
        for optimiser, schedule in zip(optimisers, schedules, strict=True):
            optimiser.step()
            optimiser.zero_grad()
            schedule.step()
    return network


def _layers(layers: tuple[Layer, ...], width: int) -> nn.Sequential:
    kinds = {REPEATS: Repeats, SUMMARY: Summary}
    return nn.Sequential(
        *(Convolution(width, n) if isinstance(n, int) else kinds[n](width) for n in layers)
    )


def _zeroed(inputs: int, outputs: int) -> nn.Linear:
    layer = nn.Linear(inputs, outputs)
    nn.init.zeros_(layer.weight)
    return layer


def _normalised(state: Tensor) -> Tensor:
    return functional.rms_norm(state, state.shape[-1:], eps=FLOOR)


def _batches(examples: Iterator[Example]) -> Iterator[dict[str, Tensor]]:
    rng = np.random.default_rng(0)
    made = (
        {k: torch.from_numpy(np.array(v, np.float32)) for k, v in each.items()} for each in examples
    )
    waiting: list[dict[str, Tensor]] = []
    while True:
        while len(waiting) < _USES * _SHUFFLED:
            waiting += _USES * [next(made)]
        chosen = [waiting.pop(rng.integers(len(waiting))) for _ in range(_BATCH)]
        yield {name: torch.stack([each[name] for each in chosen]) for name in chosen[0]}


def _loss(network: Network, batch: Mapping[str, Tensor]) -> Tensor:
    """The negative log likelihood of each target, where it is known, weighed by its importance."""
    with torch.autocast("cpu", torch.bfloat16):
        said = network(batch["features"], batch["given"])
    beat, barred = batch["beat"].view_as(said["beat"]), batch["barred"]
    at_beats, places = beat.mean(2) * barred, said["place"].log_softmax(2)
    downbeat = places[..., _IS_FIRST].logsumexp(2) - places[..., ~_IS_FIRST].logsumexp(2)
    width = LEAST_FREEDOM + USUAL_FREEDOM * said["freedom"][..., 0].exp()
    phases = (_PHASES * batch["phase"][..., None] - torch.arange(_PHASES) + _PHASES / 2) % _PHASES
    periods = batch["period"][..., None] - torch.arange(OUTPUTS["period"])
    terms = {
        "beat": (_binary(said["beat"], beat).mean(2), batch["timed"]),
        "downbeat": (_binary(downbeat, batch["downbeat"]), at_beats),
        "period": (_near(said["period"], periods), barred),
        "phase": (_near(said["phase"], phases - _PHASES / 2), barred),
        "place": (_exactly(places, batch["place"]), at_beats * (batch["place"] != UNKNOWN)),
        "division": (
            _exactly(said["division"], batch["division"]),
            barred * (batch["division"] != UNKNOWN),
        ),
        "freedom": (width.log() + 2 * torch.log1p((batch["change"] / width) ** 2 / 3), at_beats),
    }
    means = (
        _IMPORTANCE[k] * (loss * where).sum() / (where.sum() + 1e-3)
        for k, (loss, where) in terms.items()
    )
    return torch.stack(list(means)).sum()


def _binary(log_odds: Tensor, truth: Tensor) -> Tensor:
    return functional.binary_cross_entropy_with_logits(log_odds, truth, reduction="none")


def _exactly(scores: Tensor, classes: Tensor) -> Tensor:
    return -scores.log_softmax(2).gather(2, classes.long().clamp(0)[..., None])[..., 0]


def _near(scores: Tensor, distances: Tensor) -> Tensor:
    """The cross entropy against a narrow bell, from each class's distance to the truth."""
    return -((-0.5 * (distances / 0.6) ** 2).softmax(2) * scores.log_softmax(2)).sum(2)
