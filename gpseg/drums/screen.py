"""A quick test of where a recording has drums, which spares a piano the search for them.

A drum is a burst of noise: the floor between the partials leaps and soon falls, in the treble as
much as anywhere. Each block of four seconds is measured so in six registers, and the log odds of
drums are a weighted sum of those measures. A strummed chord bursts too, so the greatest bursts
are looked at more closely, for partials.
"""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from gpseg.base.weights import load_weights
from gpseg.dsp.arrays import TINY, Floats, Integers, split
from gpseg.dsp.running import running_max, running_mean, shifted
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
_CHUNK_BLOCKS = 16
_CLOSE_LOOKS, _CLOSE_WINDOW = 4, 1024  # at the greatest bursts of a block
_CLOSE_FRAMES = (-2, 2)  # the middles of the windows before and on a burst
_MOST_ODDS = 6  # that one block counts for beside its neighbours
_MEASURES = (
    "level", "floor at its leaps", "added floor", "bursts", "bursts with the top",
    "bursts of the level", "flatness before the greatest", "flatness of the greatest",
    "rise of the greatest", "rise of the floor in the greatest",
)  # fmt: skip
CUES = ("constant", *(f"{name}: {register}" for name in _MEASURES for register in _REGISTERS))


def drum_odds(signal: Signal, weights: Mapping[str, float] | None = None) -> Floats:
    """The log odds of drums in each `BLOCK_S` of a signal at `RATE`, by default as shipped."""
    return odds_of(block_cues(signal), weights or load_weights("drum_screen")["block"])


def odds_of(cues: Floats, weights: Mapping[str, float]) -> Floats:
    """The log odds of each block, averaged with those of the blocks beside it."""
    odds = cues @ np.array([weights[name] for name in CUES])
    return running_mean(odds.clip(-_MOST_ODDS, _MOST_ODDS), 1, 1)


def block_cues(signal: Signal) -> Floats:
    """Shape (blocks, `CUES`). The last block is filled out with the sound before it."""
    count = min(BLOCK, len(signal) + _WINDOW) // _WINDOW
    last = max(len(signal) // _WINDOW - count, 0)
    every = np.minimum(np.arange(0, len(signal), BLOCK) // _WINDOW, last)
    cues = []
    for blocks in split(range(len(every)), _CHUNK_BLOCKS):
        runs = (range(first, first + count) for first in every[blocks])
        level, floor = np.stack([_levels(signal, run, _WINDOW) for run in runs], axis=2)
        measures, bursts = _measure(level, floor)
        peaks = np.where(bursts == running_max(bursts, 4, 4), bursts, 0)
        greatest = np.argsort(peaks, axis=0)[-_CLOSE_LOOKS:] + every[blocks]
        cues.append(np.hstack([np.ones((len(blocks), 1)), *measures, *_close(signal, greatest)]))
    return np.vstack(cues)


def _levels(signal: Signal, frames: Sequence[int], window: int) -> Floats:
    """Shape (2, frames, registers): the mean power and the floor, which is its geometric mean.

    Both are in bels against the loudest register.
    """
    means = _register_means(window)
    power = np.abs(spectra(signal, frames, window, _WINDOW))[:, : len(means)] ** 2
    level = power @ means
    loudest = level.mean(axis=0).max() + np.float32(TINY)
    silence = np.float32(_RANGE) * loudest
    power += silence
    return np.array([np.log10(level + silence), np.log10(power) @ means]) - np.log10(loudest)


def _measure(level: Floats, floor: Floats) -> tuple[list[Floats], Floats]:
    """The first measures of (frames, blocks, registers), and each frame's burst in them all."""
    peak, bursts = np.maximum(floor, shifted(floor, 1)), _bursts(floor)
    before = running_mean(shifted(floor, -1), 1, 0)
    leaps = _cubed(np.maximum(peak - before, 0))
    added = np.maximum(_power(peak) - 3 * _power(before), 0)
    measures = [
        np.log10(_power(level).mean(axis=0)) / 3,
        (leaps * peak).sum(axis=0) / (leaps.sum(axis=0) + TINY) / 3,
        np.log10(added.mean(axis=0) + _RANGE) / 3,
        _size(bursts),
        _size(np.sqrt(bursts * bursts[..., -1:])),
        _size(_bursts(level)),
    ]
    return measures, bursts.sum(axis=2)


def _close(signal: Signal, frames: Integers) -> list[Floats]:
    """The other measures, at (bursts, blocks), under a window that shows a chord's partials."""
    middles = np.add.outer(_CLOSE_FRAMES, frames).transpose(2, 0, 1)
    looks = [_levels(signal, each.ravel().tolist(), _CLOSE_WINDOW) for each in middles]
    level, floor = np.stack(looks, axis=2).reshape(2, len(_CLOSE_FRAMES), *frames.shape, -1)
    rises = np.tanh([level[1] - level[0], floor[1] - floor[0]])
    return [2 * each.mean(axis=0) for each in (*(floor - level), *rises)]


@cache
def _register_means(window: int) -> Floats:
    """Shape (bins, registers): the weights that average each register under a window."""
    bins = np.arange(_END_BIN * window // _WINDOW) * _WINDOW / window
    register = np.searchsorted([*_REGISTERS.values()], bins + 0.5, side="right") - 1
    members = (register[:, None] == np.arange(len(_REGISTERS))).astype(np.float32)
    return members / members.sum(axis=0)


def _bursts(levels: Floats) -> Floats:
    """How far each frame stands above both the frames before it and those a little after."""
    steady = running_mean(levels, 1, 0)
    around = np.maximum(shifted(steady, -2), shifted(steady, _FALL_FRAMES))
    return np.maximum(shifted(steady, 1) - around, 0)


def _size(values: Floats) -> Floats:
    """The logarithm of a mean over the frames that the largest values rule."""
    return np.log(_cubed(values).mean(axis=0) + 1e-3) / 3


def _cubed(values: Floats) -> Floats:
    return values * values * values  # NumPy's power is ten times as slow


def _power(bels: Floats) -> Floats:
    return np.exp(bels * np.float32(np.log(10)))
