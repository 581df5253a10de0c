"""Short-time spectra under a Hann window. Frame n is centred on sample n × hop."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from gpseg.dsp.arrays import TINY, Floats, Integers, vertex
from gpseg.dsp.sound import Samples, Signal

_BLOCK_FRAMES = 64  # that are tapered at a time, and stay in the processor's cache


def hann(length: int) -> Floats:
    """The symmetric window, less its two zeros, so that every sample counts."""
    return np.hanning(length + 2)[1:-1]


def periodic_hann(length: int) -> Floats:
    """The window that peaks at sample ``length / 2``, and whose overlapping copies sum level."""
    return np.hanning(length + 1)[:-1]


def read_centred(signal: Signal, start: int, stop: int) -> Samples:
    """As ``signal.read``, less any DC offset, which would otherwise click at the two ends."""
    samples = signal.read(start, stop)
    inside = samples[max(-start, 0) : max(len(signal) - start, 0)]
    if len(inside):
        inside -= inside.mean()
    return samples


def spectra(
    signal: Signal, frames: Sequence[int], window: int, hop: int, size: int | None = None
) -> NDArray[np.complex64]:
    """The spectra, (frames, size / 2 + 1), scaled so that a sinusoid's peak is its amplitude.

    A range of frames is read in one go. ``size`` pads the transform, and defaults to ``window``.
    """
    size = size or window
    if isinstance(frames, range) and frames and frames.step == 1:
        start = frames.start * hop - window // 2
        samples = read_centred(signal, start, start + (len(frames) - 1) * hop + window)
        framed = sliding_window_view(samples, window)[::hop]
    else:
        framed = _scattered(signal, [frame * hop - window // 2 for frame in frames], window)
    taper = (periodic_hann(window) * (4 * size / window)).astype(np.float32)
    transformed: NDArray[Any] = np.empty((len(framed), size // 2 + 1), np.complex64)
    # NumPy's transform is twice as slow if it does the padding, and with any other normalisation
    # it leaves single precision, and is far slower.
    padded = np.zeros((min(_BLOCK_FRAMES, len(framed)), size), np.float32)
    for first in range(0, len(framed), _BLOCK_FRAMES):
        block = framed[first : first + _BLOCK_FRAMES]
        np.multiply(block, taper, out=padded[: len(block), :window])
        np.fft.rfft(padded[: len(block)], norm="forward", out=transformed[first:][: len(block)])
    return transformed


def _scattered(signal: Signal, starts: Sequence[int], window: int) -> Samples:
    """(starts, window): `read_centred` from each start, with the centring done in one step."""
    framed, last = np.empty((len(starts), window), np.float32), len(signal) - window
    for row, start in enumerate(starts):
        read = signal.read if 0 <= start <= last else partial(read_centred, signal)
        framed[row] = read(start, start + window)
    framed -= framed.mean(axis=1, keepdims=True)
    return framed


def hann_response(offset_bins: Floats) -> Floats:
    """The window's gain that many of its own bins from a sinusoid: 1 at 0, and 0 from 2 on."""
    distance = np.abs(offset_bins)  # sinc(x) / (1 - x²), in a form that has no 0 / 0 at 1
    return np.sinc(np.where(distance < 0.5, distance, distance - 1)) / (
        np.where(distance < 0.5, 1 - distance, distance) * (1 + distance)
    )


def peaks(magnitudes: Floats, floor: Floats | float) -> tuple[Integers, Floats, Floats]:
    """The frame, fractional bin and height of every local maximum above ``floor``."""
    middle = magnitudes[:, 1:-1]
    rising = middle > np.maximum(magnitudes[:, :-2], floor)
    frame, before = np.divmod(
        np.flatnonzero(rising & (middle >= magnitudes[:, 2:])), rising.shape[1]
    )
    left, top, right = (np.log(magnitudes[frame, before + step] + TINY) for step in range(3))
    return frame, before + 1 + vertex(left, top, right), np.exp(top)
