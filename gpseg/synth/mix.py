"""Signals as the channels of one sound, at levels that match and never clip."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gpseg.base.threads import thread_map
from gpseg.dsp.arrays import split
from gpseg.dsp.sound import Samples, Signal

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
        return thread_map(self._block, split(range(self.length), _BLOCK_SAMPLES))

    def _block(self, samples: range) -> Samples:
        pairs = zip(self.channels, self.gains, strict=True)
        return np.column_stack([s.read(samples.start, samples.stop) * gain for s, gain in pairs])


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

    def sums(samples: range) -> tuple[float, float, float]:
        block = signal.read(samples.start, samples.stop)
        peak, mean = max(block.max(), -block.min()), float(block.mean())
        block -= mean  # or single precision would lose the sound under a large offset
        return peak, mean * len(block), float(block @ block) + mean**2 * len(block)

    peaks, totals, energies = np.transpose(
        [*thread_map(sums, split(range(length), _BLOCK_SAMPLES))]
    )
    peak, total, energy = float(peaks.max()), totals.sum(), energies.sum()
    return peak, math.sqrt(max(energy / length - (total / length) ** 2, 0))
