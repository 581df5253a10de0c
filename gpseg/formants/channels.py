"""Whether a recording's channels hold one sound, or a different talker each."""

from collections.abc import Iterable

import numpy as np

from gpseg.dsp.arrays import Floats

_FRAME_S = 0.064  # long beside the delay between two microphones in a room
_BAND_HZ = (100, 4000)
_MOST_S = 120
_AUDIBLE = 0.03  # a channel with less of the loudest one's power is ignored
_LEAST_LIKENESS = 0.65  # one sound at two microphones in an echoing room has about π/4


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
