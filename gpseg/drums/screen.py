"""A quick test of where a recording has drums, which spares a piano the search for them.

A drum is a burst of noise: the floor between the partials leaps and soon falls, in the treble as
much as anywhere. Each block of four seconds is measured so in six registers, and the log odds of
drums are a weighted sum of those measures.
"""

from collections.abc import Mapping

import numpy as np

from gpseg.base.weights import load_weights
from gpseg.dsp.arrays import TINY, Floats, split
from gpseg.dsp.running import running_mean, shifted
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import spectra

RATE = 16_000
BLOCK_S = 4
BLOCK = BLOCK_S * RATE

_WINDOW = 256  # and the hop
_REGISTERS = {"bass": 1, "tenor": 3, "middle": 9, "treble": 25, "presence": 50, "top": 80}  # bins
_END_BIN = 120
_RANGE = 1e-7  # of power: a bin this far under the block's loudest register counts as silent
_FALL_FRAMES = 6
_CHUNK_BLOCKS = 8
_MEASURES = (
    "level", "floor", "floor at its leaps", "flatness at the leaps", "leaps", "bursts",
    "bursts of the level", "bursts with the top", "roughness", "added floor",
)  # fmt: skip
CUES = ("constant", *(f"{name}: {register}" for name in _MEASURES for register in _REGISTERS))


def drum_odds(signal: Signal, weights: Mapping[str, float] | None = None) -> Floats:
    """The log odds of drums in each `BLOCK_S` of a signal at `RATE`, by default as shipped."""
    return odds_of(block_cues(signal), weights or load_weights("drum_screen")["block"])


def odds_of(cues: Floats, weights: Mapping[str, float]) -> Floats:
    """The log odds of each block, averaged with those of the blocks beside it."""
    return running_mean((cues @ np.array([weights[name] for name in CUES])).clip(-6, 6), 1, 1)


def block_cues(signal: Signal) -> Floats:
    """Shape (blocks, `CUES`). The last block is filled out with the sound before it."""
    count = min(BLOCK, len(signal) + _WINDOW) // _WINDOW
    last = max(len(signal) // _WINDOW - count, 0)
    firsts = np.arange(0, len(signal), BLOCK) // _WINDOW
    cues = []
    for blocks in split(range(len(firsts)), _CHUNK_BLOCKS):
        runs = (range(first, first + count) for first in firsts[blocks].clip(0, last))
        sizes = [np.abs(spectra(signal, run, _WINDOW, _WINDOW)[:, :_END_BIN]) for run in runs]
        cues.append(_measure(np.stack(sizes, axis=1) ** 2))
    return np.vstack(cues)


def _measure(power: Floats) -> Floats:
    """The cues of (frames, blocks, bins). Levels are in bels against each block's loudest."""
    register = np.searchsorted([*_REGISTERS.values()], np.arange(_END_BIN), side="right") - 1
    means = (register[:, None] == np.arange(len(_REGISTERS))).astype(np.float32)
    means /= means.sum(axis=0)
    power /= (power.mean(axis=0) @ means).max(axis=1, keepdims=True) + np.float32(TINY)
    power += np.float32(_RANGE)
    level, floor = np.log10(np.tensordot(power, means, 1)), np.tensordot(np.log10(power), means, 1)
    peak = np.maximum(floor, shifted(floor, 1))
    leaps, bursts = np.maximum(peak - running_mean(shifted(floor, -1), 1, 0), 0), _bursts(floor)
    shares = leaps**3 / ((leaps**3).sum(axis=0) + TINY)
    measures = [
        np.log10((10**level).mean(axis=0)) / 3,
        floor.mean(axis=0) / 3,
        (shares * peak).sum(axis=0) / 3,
        5 * (shares * running_mean(shifted(floor - level, 1), 0, 2)).sum(axis=0),
        _size(leaps),
        _size(bursts),
        _size(_bursts(level)),
        _size(np.sqrt(bursts * bursts[..., -1:])),
        _size(abs(level - shifted(level, 1))),
        np.log10(np.maximum(10**peak - 10 ** (peak - leaps) * 3, 0).mean(axis=0) + _RANGE) / 3,
    ]
    return np.hstack([np.ones((power.shape[1], 1)), *measures])


def _bursts(levels: Floats) -> Floats:
    """How far each frame stands above both the frames before it and those a little after."""
    steady = running_mean(levels, 1, 0)
    around = np.maximum(shifted(steady, -2), shifted(steady, _FALL_FRAMES))
    return np.maximum(shifted(steady, 1) - around, 0)


def _size(values: Floats) -> Floats:
    """The logarithm of a mean over the frames that the largest values rule."""
    return np.log((values**3).mean(axis=0) + 1e-3) / 3
