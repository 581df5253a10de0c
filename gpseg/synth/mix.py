"""Signals as the channels of one sound, at levels that match and never clip."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gpseg import progress
from gpseg.sound import Samples, Signal

_BLOCK_SAMPLES = 1 << 17
_HIGHEST_PEAK = 0.98
_LOWEST_PEAK = 0.05  # a fainter sound is raised to this, or 16 bits would not hold it
_MOST_MATCHING_GAIN = 10.0  # a few faint notes are not made as loud as a recording of drums


@dataclass(frozen=True)
class Mix:
    """``length`` samples of each channel, times its gain."""

    channels: tuple[Signal, ...]
    gains: tuple[float, ...]
    length: int

    @property
    def rate(self) -> int:
        return self.channels[0].rate

    def blocks(self) -> Iterator[Samples]:
        """Blocks of shape (samples, channels)."""
        starts = range(0, self.length, _BLOCK_SAMPLES)
        for start in progress.track(starts, len(starts)):
            stop = min(start + _BLOCK_SAMPLES, self.length)
            pairs = zip(self.channels, self.gains, strict=True)
            yield np.column_stack([signal.read(start, stop) * gain for signal, gain in pairs])


def alone(signal: Signal, length: int) -> Mix:
    """One channel."""
    return Mix((signal,), (_safe_gain(_measure(signal, length)[0]),), length)


def side_by_side(left: Signal, right: Signal) -> Mix:
    """Two channels, the right one brought to the power of the left."""
    length = len(left)
    (left_peak, left_rms), (right_peak, right_rms) = _measure(left, length), _measure(right, length)
    matching = min(left_rms / right_rms, _MOST_MATCHING_GAIN) if right_rms else 1.0
    gain = _safe_gain(max(left_peak, matching * right_peak))
    return Mix((left, right), (gain, gain * matching), length)


def _safe_gain(peak: float) -> float:
    return min(max(peak, _LOWEST_PEAK), _HIGHEST_PEAK) / peak if peak > 1e-12 else 1.0


def _measure(signal: Signal, length: int) -> tuple[float, float]:
    """The peak, and the root mean square about the mean."""
    peak = total = energy = 0.0
    for start in range(0, length, _BLOCK_SAMPLES):
        block = signal.read(start, min(start + _BLOCK_SAMPLES, length)).astype(np.float64)
        peak = max(peak, float(block.max()), -float(block.min()))
        total += float(block.sum())
        energy += float(block @ block)
    return peak, math.sqrt(max(energy / length - (total / length) ** 2, 0))
