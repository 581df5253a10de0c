"""A small network that says which semitone the tune is on in each frame, and where notes begin.

Every semitone is judged by the same weights, from the heights of its own harmonics. Layers then
pass evidence along time and between semitones. One compares each semitone with the tune as it is
heard in the whole passage, so that the tune keeps to one voice. Its state is (channels, steps,
semitones), where a step is two frames. `training.tune.network` is the same network in PyTorch.
"""

from collections.abc import Mapping

import numpy as np

from gpseg.dsp.arrays import split
from gpseg.dsp.odds import against_rest
from gpseg.dsp.sound import Samples
from gpseg.mono.tune.spectra import BINS, BINS_A_SEMITONE, LOWEST_BIN

Arrays = Mapping[str, Samples]

LOWEST, SEMITONES = 41, 56  # from F2 to C7
MULTIPLES = (0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10)  # of a pitch, at which the spectra are read
# How many steps back and on each layer looks, before and after the comparison with the passage.
REACHES = {"early": (1, 2, 4), "late": (8, 16, 2, 1)}
LAYER = ("time", "bias", "across", "out", "back")  # the names of a layer's arrays
MEAN_INPUT = 0.8
PRIOR_STEPS = 5  # of no tune, which are counted into the tune's mean over a passage

# For each multiple, the first of the bins that are read: a third of a semitone under `LOWEST`'s.
_SHIFTS = np.rint(BINS_A_SEMITONE * (LOWEST - LOWEST_BIN + 12 * np.log2(MULTIPLES))) - 1
FIRST_BINS: list[int] = _SHIFTS.astype(int).tolist()
WIDTH = BINS_A_SEMITONE * SEMITONES
PADDING = FIRST_BINS[-1] + WIDTH - BINS
# Indexes a row of weights, one for each interval, as a matrix from each semitone to each other.
INTERVALS = np.subtract.outer(np.arange(SEMITONES), np.arange(SEMITONES)) + SEMITONES - 1

_BLOCK_STEPS = 32  # that are worked on at a time, and stay in the processor's cache


def hear(weights: Arrays, spectra: Samples) -> tuple[Samples, Samples]:
    """The log odds of the tune against a rest, and of an onset, each as (frames, `SEMITONES`).

    The spectra are `compressed`, and have an even number of frames.
    """
    state = _layers(weights, "early", _from_harmonics(weights, spectra))
    state = _layers(weights, "late", _compared(weights, state))
    verdict = _mixed(weights["verdict"], state) + weights["verdict bias"][:, None, None]
    tune, onset = verdict.reshape(2, 2, -1, SEMITONES).swapaxes(1, 2).reshape(2, -1, SEMITONES)
    return tune, onset


def _from_harmonics(weights: Arrays, spectra: Samples) -> Samples:
    """The first state: a layer for each bin, and one that merges a step's six for a semitone."""
    padded = np.pad(spectra, ((0, 0), (0, 0), (0, PADDING))) - np.float32(MEAN_INPUT)
    merge, bias = weights["merge"], np.tile(weights["first bias"], WIDTH)
    state = np.empty((merge.shape[1], spectra.shape[1] // 2, SEMITONES), np.float32)
    for block in split(range(state.shape[1]), _BLOCK_STEPS):
        frames = padded[:, 2 * block.start : 2 * block.stop]
        stacked = np.concatenate([frames[..., first : first + WIDTH] for first in FIRST_BINS])
        hidden = (stacked.reshape(len(stacked), -1).T @ weights["first"]).reshape(-1, len(bias))
        paired = np.maximum(hidden + bias, 0).reshape(len(block), 2, SEMITONES, -1).swapaxes(1, 2)
        merged = merge.T @ paired.reshape(-1, len(merge)).T
        state[:, block.start : block.stop] = merged.reshape(-1, len(block), SEMITONES)
    return state + weights["height"].T[:, None]


def _layers(weights: Arrays, group: str, state: Samples) -> Samples:
    """Residual layers, each of which looks along time, and then across the semitones."""
    for reach in REACHES[group]:
        time, bias, across, out, back = (weights[f"{group} {reach} {name}"] for name in LAYER)
        across, before = across[:, INTERVALS].copy(), np.pad(state, ((0, 0), (reach,) * 2, (0, 0)))
        time, out = np.vstack([time, bias]), np.vstack([out, back])
        ones = np.ones((1, _BLOCK_STEPS, SEMITONES), np.float32)
        for block in split(range(state.shape[1]), _BLOCK_STEPS):
            taps = [before[:, block.start + n : block.stop + n] for n in (0, reach, 2 * reach)]
            hidden = _mixed(time, np.concatenate([*taps, ones[:, : len(block)]]))
            np.maximum(hidden, np.zeros_like(hidden[0]), out=hidden)
            heard = np.concatenate([hidden, hidden[: len(across)] @ across])
            state[:, block.start : block.stop] += _mixed(out, heard)
    return state


def _compared(weights: Arrays, state: Samples) -> Samples:
    """The state, weighed by the mean state and the register of a first guess at the tune."""
    guess = _mixed(weights["guess"], state)[0] + weights["guess bias"]
    shares = np.exp(against_rest(guess))[:, :-1]
    shares /= shares.sum() + PRIOR_STEPS
    usual, register = np.tensordot(state, shares), weights["register"]
    compared: Samples = state * (1 + np.tanh(usual @ weights["like"]))[:, None, None]
    compared += (usual @ weights["usual"])[:, None, None]
    compared[: len(register)] += (shares.sum(axis=0) @ register[:, INTERVALS])[:, None]
    return compared


def _mixed(matrix: Samples, state: Samples) -> Samples:
    """The channels mixed by a matrix of (inputs, outputs)."""
    return (matrix.T @ state.reshape(len(state), -1)).reshape(-1, *state.shape[1:])
