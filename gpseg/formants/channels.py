"""Faults of a recording's channels that spoil formants: a talker on each, and clipping."""

from collections.abc import Iterable

import numpy as np

from gpseg.dsp.arrays import Floats

_FRAME_S = 0.064  # long beside the delay between two microphones in a room
_BAND_HZ = (100, 4000)
_MOST_S = 120
_AUDIBLE = 0.03  # a channel with less of the loudest one's power is ignored
_LEAST_LIKENESS = 0.65  # one sound at two microphones in an echoing room has about π/4
_FULL_SCALE = 0.97, 1.1  # where flat tops lie, once lossy coding or resampling has rippled them
_FAINT = 0.05  # a peak below this may be flat only because its samples have few digits
_MOST_CLIPPED = 0.05  # of a frame's samples; from about twice this, F2 is often lost


def hold_different_sounds(blocks: Iterable[Floats], rate: int) -> bool:
    """Whether any channel that is not faint has little in common with the loudest.

    Their likeness is the cosine between their magnitude spectrograms, which no difference of gain,
    polarity or short delay lowers. Each block has shape (samples, channels), and only the first
    `_MOST_S` seconds are read.
    """
    size = round(_FRAME_S * rate)
    hz = np.fft.rfftfreq(size, 1 / rate)
    in_band, window = (hz > _BAND_HZ[0]) & (hz < _BAND_HZ[1]), np.hanning(size)[:, None]
    products, done = np.zeros((1, 1)), 0
    for block in blocks:
        channels = block.shape[1]
        frames = block[: len(block) // size * size].reshape(-1, size, channels)
        magnitudes = abs(np.fft.rfft(frames * window, axis=1)[:, in_band]).reshape(-1, channels)
        products = products + magnitudes.T @ magnitudes
        done += len(block)
        if done > _MOST_S * rate:
            break
    power = products.diagonal()
    is_unlike = products[power.argmax()] < _LEAST_LIKENESS * np.sqrt(power * power.max())
    return bool(np.any(is_unlike & (power > _AUDIBLE * power.max())))


def first_clipped_s(blocks: Iterable[Floats], rate: int) -> float | None:
    """The time of the first frame with many samples at full scale, or stuck at their peak."""
    size, done = round(_FRAME_S * rate), 0
    for block in blocks:
        frames = abs(block[: len(block) // size * size]).reshape(-1, size, block.shape[1])
        peak = frames.max(axis=1, keepdims=True)
        is_stuck = (frames == peak) & (np.roll(frames, 1, axis=1) == peak) & (peak > _FAINT)
        is_full = (frames > _FULL_SCALE[0]) & (np.quantile(abs(block), 0.98) < _FULL_SCALE[1])
        clipped = np.flatnonzero((is_stuck | is_full).mean(axis=1).max(axis=1) > _MOST_CLIPPED)
        if len(clipped):
            return (done + int(clipped[0]) * size) / rate
        done += len(block)
    return None
