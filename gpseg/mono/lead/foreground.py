"""Two spectrograms in which to look for a lead: of the whole sound, and of its moving part.

The moving part holds the voice and the drums. Under the short window that is used here, the voice
has peaks and the drums have none.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from gpseg.dsp.arrays import TINY, split
from gpseg.dsp.banded import Banded
from gpseg.dsp.running import running_mean
from gpseg.dsp.sound import Samples, Signal
from gpseg.dsp.spectrogram import spectra
from gpseg.mono.lead.line import RATE

HOP = 320  # 20 ms

_WINDOW, _PADDED = 1536, 2048
BINS, BIN_HZ = 640, RATE / _PADDED  # up to 5 kHz

_BLOCK_FRAMES = 256  # that are transformed at a time, and stay in the processor's cache
_ENVELOPE_BINS = 30  # each way, in the smoothing of the mean spectrum
_ENVELOPE_FLOOR = 0.02  # the share of that spectrum's top which is added to all of it
_FLATTENING = 0.8  # the power of it by which each frame is divided
_FLOOR_BINS = 16  # each way, in the mean that a peak must stand above
_LOUD = 0.8  # the quantile of the frames' levels that is taken as 1
_LEAST_LOUD = 0.25  # or this share of the loudest, if most of them are silent


@dataclass(frozen=True)
class Peaks:
    """How far each of (frames, `BINS`) stands above its neighbours, at any gain and equalisation.

    Attributes:
        whole: In the sound as it is.
        moving: In the sound less its steady partials.
    """

    whole: Samples
    moving: Samples


def find_peaks(signal: Signal, frames: range, moving: Signal) -> Peaks:
    """The peaks of those frames, flattened by their mean spectrum and by a square root.

    ``moving`` is the `moving_part` of the signal, from the first of the frames on.
    """
    whole, moved = _root_magnitudes(signal, frames), _root_magnitudes(moving, range(len(frames)))
    mean = np.einsum("tk,tk->k", whole, whole) / len(frames)
    envelope = running_mean(mean, _ENVELOPE_BINS, _ENVELOPE_BINS)
    gains = (envelope + _ENVELOPE_FLOOR * envelope.max() + TINY) ** (-_FLATTENING / 2)
    levels = whole @ gains / BINS
    gains /= max(np.quantile(levels, _LOUD), _LEAST_LOUD * levels.max(), TINY)
    return Peaks(above_floor(whole, gains), above_floor(moved, gains))


def above_floor(heights: Samples, gains: Samples) -> Samples:
    """What is left of (frames, `BINS`), times ``gains``, above the mean of the bins near by."""
    excess = (Banded(_less_floor() * gains) @ heights.T).T
    return np.maximum(excess, np.zeros(BINS, np.float32), out=excess)


@cache
def _less_floor() -> Samples:
    """The matrix that takes from each bin the mean of those near by."""
    identity = np.eye(BINS, dtype=np.float32)
    return (identity - running_mean(identity, _FLOOR_BINS, _FLOOR_BINS)).astype(np.float32)


def _root_magnitudes(signal: Signal, frames: range) -> Samples:
    roots = np.empty((len(frames), BINS), np.float32)
    for block in split(frames, _BLOCK_FRAMES):
        magnitudes = np.abs(spectra(signal, block, _WINDOW, HOP, _PADDED)[:, :BINS])
        np.sqrt(magnitudes, out=roots[block.start - frames.start : block.stop - frames.start])
    return roots
