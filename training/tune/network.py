"""The network of `gpseg.mono.tune.network` in PyTorch, and its training.

Arrays here are (examples, steps, semitones, channels).
"""

from collections.abc import Callable, Mapping

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor
from torch.nn import functional

from gpseg.mono.tune.network import (
    FIRST_BINS,
    INTERVALS,
    LAYER,
    MEAN_INPUT,
    PADDING,
    PRIOR_STEPS,
    REACHES,
    SEMITONES,
    WIDTH,
)
from gpseg.mono.tune.spectra import BINS_A_SEMITONE
from training.material.clip import Array
from training.tune.examples import Example, varied_cut

Tensors = Mapping[str, Tensor]

_CHANNELS, _FIRST_CHANNELS, _ACROSS_CHANNELS, _REGISTER_CHANNELS = 32, 16, 12, 4
_BATCH, _FRAMES = 4, 256
_ONSET_IMPORTANCE, _GUESS_IMPORTANCE = 2.0, 0.2
_MATRICES = ("first", "merge", "time", "out", "back")  # that take Muon's steps, and not Adam's


def untrained(rng: Generator) -> dict[str, Array]:
    """Small random weights."""
    width, intervals = _CHANNELS, 2 * SEMITONES - 1

    def matrix(inputs: int, outputs: int, scale: float = 1.0) -> Array:
        return rng.normal(0, scale / inputs**0.5, (inputs, outputs))

    arrays = {
        "first": matrix(3 * len(FIRST_BINS), _FIRST_CHANNELS),
        "first bias": np.zeros(_FIRST_CHANNELS),
        "merge": matrix(2 * BINS_A_SEMITONE * _FIRST_CHANNELS, width),
        "height": np.zeros((SEMITONES, width)),
        "guess": matrix(width, 1, 0.3),
        "guess bias": np.array([-4.0]),
        "like": matrix(width, width, 0.1),
        "usual": matrix(width, width, 0.1),
        "register": np.zeros((_REGISTER_CHANNELS, intervals)),
        "verdict": matrix(width, 4, 0.3),
        "verdict bias": np.array([-4.0, -4.0, -6.0, -6.0]),
    }
    for group, reaches in REACHES.items():
        for reach in reaches:
            arrays |= {
                f"{group} {reach} time": matrix(3 * width, width, 1.2),
                f"{group} {reach} bias": np.zeros(width),
                f"{group} {reach} across": rng.normal(0, 0.02, (_ACROSS_CHANNELS, intervals)),
                f"{group} {reach} out": matrix(width, width, 0.3),
                f"{group} {reach} back": matrix(_ACROSS_CHANNELS, width, 0.3),
            }
    return {name: array.astype(np.float32) for name, array in arrays.items()}


def forward(weights: Tensors, spectra: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """From (3, examples, frames, bins): the log odds of the tune, of an onset, and of the guess."""
    padded = functional.pad(spectra, (0, PADDING)) - MEAN_INPUT
    stacked = torch.cat([padded[..., first : first + WIDTH] for first in FIRST_BINS]).flatten(1)
    fine = torch.addmm(weights["first bias"], stacked.T, weights["first"]).relu()
    fine = fine.view(spectra.shape[1], -1, 2, SEMITONES, BINS_A_SEMITONE * _FIRST_CHANNELS)
    state = fine.transpose(2, 3).flatten(3) @ weights["merge"] + weights["height"]
    state = _layers(weights, "early", state)
    guess = (state @ weights["guess"])[..., 0].float() + weights["guess bias"]
    shares = functional.pad(guess, (0, 1)).softmax(-1)[..., :-1]
    shares = (shares / (shares.sum((1, 2), keepdim=True) + PRIOR_STEPS)).to(state.dtype)
    usual = shares.flatten(1)[:, None] @ state.flatten(1, 2)
    register = torch.einsum("bq,cqp->bpc", shares.sum(1), weights["register"][:, INTERVALS])
    added = functional.pad(register, (0, _CHANNELS - _REGISTER_CHANNELS)) + usual @ weights["usual"]
    gains = (1 + (usual @ weights["like"]).tanh()).expand_as(added).contiguous()
    state = _layers(weights, "late", torch.addcmul(added[:, None], state, gains[:, None]))
    verdict = (state @ weights["verdict"]).float() + weights["verdict bias"]
    tune, onset = verdict.unflatten(3, (2, 2)).permute(3, 0, 1, 4, 2).flatten(2, 3)
    return tune, onset, guess


def _layers(weights: Tensors, group: str, state: Tensor) -> Tensor:
    for reach in REACHES[group]:
        time, bias, across, out, back = (weights[f"{group} {reach} {name}"] for name in LAYER)
        kernel = time.view(3, _CHANNELS, _CHANNELS, 1).permute(2, 1, 0, 3)
        hidden = functional.conv2d(
            state.permute(0, 3, 1, 2), kernel, bias, padding=(reach, 0), dilation=(reach, 1)
        )
        hidden = hidden.permute(0, 2, 3, 1).reshape(-1, _CHANNELS).relu()
        sent = torch.eye(len(across), _CHANNELS, dtype=state.dtype) @ hidden.T
        heard = (sent.view(len(across), -1, SEMITONES) @ across[:, INTERVALS]).flatten(1)
        flat = torch.addmm(state.view(-1, _CHANNELS), hidden, out).addmm_(heard.T, back)
        state = flat.view(state.shape)
    return state


def train(
    arrays: Mapping[str, Array],
    draw: Callable[[], Example],
    steps: int,
    rate: float,
    rng: Generator,
) -> dict[str, Array]:
    """The weights after so many steps on the examples that ``draw`` gives."""
    weights = {name: torch.tensor(array, requires_grad=True) for name, array in arrays.items()}
    matrices = [each for name, each in weights.items() if name.endswith(_MATRICES)]
    others = [each for name, each in weights.items() if not name.endswith(_MATRICES)]
    optimisers = (
        torch.optim.Muon(matrices, rate, weight_decay=0.03, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(others, rate, weight_decay=0.01, fused=True),
    )
    for step in range(steps):
        cuts = [varied_cut(draw(), _FRAMES, rng) for _ in range(_BATCH)]
        spectra, classes, onsets = (torch.from_numpy(np.stack(c)) for c in zip(*cuts, strict=True))
        halves = {name: each.bfloat16() for name, each in weights.items()}
        tune, onset, guess = forward(halves, spectra.transpose(0, 1).bfloat16())
        loss = _surprise(tune, classes) + _GUESS_IMPORTANCE * _surprise(guess, classes[:, ::2])
        onset_loss = functional.binary_cross_entropy_with_logits(onset, onsets) * SEMITONES
        (loss + _ONSET_IMPORTANCE * onset_loss).backward()
        torch.nn.utils.clip_grad_norm_(weights.values(), 2.0)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = rate * min(
                (step + 1) / 30, 1, 1.6 * (1 - step / steps)
            )
            optimiser.step()
            optimiser.zero_grad()
    return {name: each.detach().numpy() for name, each in weights.items()}


def _surprise(log_odds: Tensor, classes: Tensor) -> Tensor:
    """The mean cross-entropy of the frames' classes, given each semitone's odds against a rest."""
    return functional.cross_entropy(functional.pad(log_odds, (0, 1)).flatten(0, 1), classes.ravel())
