"""Two spectrograms in which to look for a lead: of the whole sound, and of what moves in it.

Under a long window, the partials of keyboards and guitars are sharp lines that last, while those
of a voice are smeared (Tachibana, Ono, Ono and Sagayama, 2010). Taking the lines out leaves the
voice and the drums. Under a short window the voice has peaks again, and the drums have none.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.lib.stride_tricks import sliding_window_view

from gpseg.dsp.arrays import TINY
from gpseg.dsp.running import running_mean
from gpseg.dsp.spectrogram import periodic_hann, spectra
from gpseg.mono.lead.line import RATE
from gpseg.sound import Samples, Signal

HOP = 320  # 20 ms
BINS, BIN_HZ = 640, RATE / 2048  # up to 5 kHz

_WINDOW, _PADDED = 1536, 2048
_LONG_WINDOW, _OVERLAP = 8192, 4
_LONG_BINS = BINS * _LONG_WINDOW // _PADDED
_LASTING_FRAMES, _BROAD_BINS = 2, 6  # each way, in the medians along time and along frequency
_SORTED_FRAMES = 32  # whose medians are found together, within the processor's cache
_ENVELOPE_BINS, _ENVELOPE_FLOOR, _FLATTENING = 30, 0.02, 0.8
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


def find_peaks(signal: Signal, frames: range, moved: Signal) -> Peaks:
    """Both spectrograms are flattened by the mean spectrum of these frames, and by a root.

    ``moved`` is the `moving_part` of the signal, from the first of the frames on.
    """
    whole = _magnitudes(signal, frames)
    moving = _magnitudes(moved, range(len(frames)))
    envelope = running_mean(whole.mean(axis=0), _ENVELOPE_BINS, _ENVELOPE_BINS)
    gains = (envelope + _ENVELOPE_FLOOR * envelope.max() + TINY) ** -_FLATTENING
    whole, moving = np.sqrt(whole * gains), np.sqrt(moving * gains)
    level = whole.mean(axis=1)
    loud = float(max(np.quantile(level, _LOUD), _LEAST_LOUD * level.max(), TINY))
    return Peaks(_above_floor(whole, loud), _above_floor(moving, loud))


def moving_part(signal: Signal, start: int, stop: int) -> Samples:
    """Those samples, less what lasts at one frequency and stands above the frequencies near by."""
    hop = _LONG_WINDOW // _OVERLAP
    frames = range(start // hop - _OVERLAP // 2, stop // hop + _OVERLAP // 2 + 1)
    long = spectra(signal, frames, _LONG_WINDOW, hop)[:, :_LONG_BINS]
    heights = np.abs(long)
    lasting = medians(heights, _LASTING_FRAMES, axis=0)
    broad = medians(heights, _BROAD_BINS, axis=1)
    long *= np.minimum(np.maximum(heights - lasting, broad) / (heights + TINY), 1)
    taper = periodic_hann(_LONG_WINDOW).astype(np.float32)
    whole = np.pad(long, ((0, 0), (0, _LONG_WINDOW // 2 + 1 - _LONG_BINS)))  # as in `spectra`
    grains = np.fft.irfft(whole) * (taper * (hop / float(taper @ taper) * hop))
    samples = np.zeros((len(frames) + _OVERLAP - 1, hop), np.float32)
    for part in range(_OVERLAP):
        samples[part : part + len(frames)] += grains[:, part * hop : (part + 1) * hop]
    first = frames.start * hop - _LONG_WINDOW // 2
    return samples.ravel()[start - first : stop - first]


def medians(values: Samples, reach: int, axis: int) -> Samples:
    """As `running_median`, along either axis of a table. It is far quicker for a short reach."""
    padded = np.pad(values, [(reach * (axis == each),) * 2 for each in (0, 1)], mode="edge")
    windows = np.moveaxis(sliding_window_view(padded, 2 * reach + 1, axis), 2, 0)
    starts = range(0, len(values), _SORTED_FRAMES)
    return np.vstack([_middle([*windows[:, first : first + _SORTED_FRAMES]]) for first in starts])


def _middle(tables: list[Samples]) -> Samples:
    """The median in each cell of an odd number of tables, by half a bubble sort of whole tables."""
    for last in range(len(tables) - 1, len(tables) // 2 - 1, -1):
        for k in range(last):
            pair = tables[k : k + 2]
            tables[k : k + 2] = np.minimum(*pair), np.maximum(*pair)
    return tables[len(tables) // 2]


def _magnitudes(signal: Signal, frames: range) -> Samples:
    return np.abs(spectra(signal, frames, _WINDOW, HOP, _PADDED)[:, :BINS])


@njit(cache=True, nogil=True, fastmath=True)
def _above_floor(heights: Samples, unit: float) -> Samples:
    """What is left of each height above the mean of its neighbours, in multiples of ``unit``."""
    peaks, width = np.empty_like(heights), 2 * _FLOOR_BINS + 1
    for t, row in enumerate(heights):
        total = _FLOOR_BINS * np.float64(row[0]) + row[: _FLOOR_BINS + 1].sum()
        for k in range(BINS):
            peaks[t, k] = max(row[k] - total / width, 0.0) / unit
            total += row[min(k + _FLOOR_BINS + 1, BINS - 1)] - row[max(k - _FLOOR_BINS, 0)]
    return peaks
