"""Short frames of a signal, and running statistics over them. Time is the first axis."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from gpseg.sound import Samples, Signal

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.int64]

TINY = 1e-20  # keeps digital silence out of logarithms and quotients


def read_centred(signal: Signal, start: int, stop: int) -> Samples:
    """As ``signal.read``, less any DC offset, which would otherwise click at the two ends."""
    samples = signal.read(start, stop)
    inside = samples[max(-start, 0) : max(len(signal) - start, 0)]
    if len(inside):
        inside -= inside.mean(dtype=np.float64)
    return samples


def magnitudes(samples: Samples, centres: range, size: int) -> Samples:
    """Hann-windowed magnitude spectra of ``size`` samples about each centre: (frames, bins)."""
    frames = sliding_window_view(samples[centres.start - size // 2 :], size)[:: centres.step]
    window = np.hanning(size + 2)[1:-1].astype(np.float32)
    # This normalisation keeps NumPy's transform in single precision, which is twice as fast.
    return np.abs(np.fft.rfft(frames[: len(centres)] * window, norm="forward"))


def decibels(power: Floats) -> Floats:
    """Of a power, and finite for silence."""
    return 10 * np.log10(power + TINY)


def later(values: Floats, frames: int) -> Floats:
    """The values that many frames on (or back, if negative). The ends are held."""
    return values[np.clip(np.arange(len(values)) + frames, 0, len(values) - 1)]


def running_max(values: Floats, before: int, after: int) -> Floats:
    """The greatest value from ``before`` frames back to ``after`` frames on."""
    width, reach, best = before + after + 1, 1, _held(values, before, after)
    while reach < width:
        step = min(reach, width - reach)
        best = np.maximum(best[:-step], best[step:])
        reach += step
    return best


def running_median(values: Floats, reach: int) -> Floats:
    """The median of the values within ``reach`` frames."""
    windows = sliding_window_view(_held(values, reach, reach), 2 * reach + 1, axis=0)
    return np.partition(windows, reach)[..., reach].copy()


def _held(values: Floats, before: int, after: int) -> Floats:
    return values[np.clip(np.arange(-before, len(values) + after), 0, len(values) - 1)]


def vertex(left: Floats, middle: Floats, right: Floats) -> Floats:
    """Where the parabola through three evenly spaced values peaks, within half a step."""
    return np.clip((right - left) / np.maximum(2 * (2 * middle - left - right), TINY), -0.5, 0.5)
