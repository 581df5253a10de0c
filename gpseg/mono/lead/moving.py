"""The moving part of a sound: what is left when its steady partials are taken out.

Under a long window, the partials of keyboards and guitars are sharp lines that last, while those
of a voice are smeared (Tachibana, Ono, Ono and Sagayama, 2010). Taking the lines out leaves the
voice and the drums.
"""

import numpy as np

from gpseg.dsp.arrays import TINY, Floats, split
from gpseg.dsp.medians import inner_medians, row_medians
from gpseg.dsp.sound import Samples, Signal
from gpseg.dsp.spectrogram import periodic_hann, spectra

_WINDOW, _OVERLAP = 8192, 4
_HOP = _WINDOW // _OVERLAP
_BINS = 2560  # up to 5 kHz; nothing above is kept
_LASTING_FRAMES, _BROAD_BINS = 2, 6  # each way, in the medians along time and along frequency
_BLOCK_FRAMES = 32  # that are filtered at a time, and stay in the processor's cache


def moving_part(signal: Signal, start: int, stop: int) -> Samples:
    """Those samples, less what lasts at one frequency and stands above the frequencies near by."""
    frames = range(start // _HOP - _OVERLAP // 2, stop // _HOP + _OVERLAP // 2 + 1)
    spectrum = spectra(signal, frames, _WINDOW, _HOP)
    spectrum[:, _BINS:] = 0
    heights = np.pad(np.abs(spectrum[:, :_BINS]), ((_LASTING_FRAMES,) * 2, (0, 0)), mode="edge")
    taper = periodic_hann(_WINDOW)
    taper = (taper * _HOP**2 / (taper @ taper)).astype(np.float32)  # undoes the scale of `spectra`
    samples = np.zeros((len(frames) + _OVERLAP - 1, _HOP), np.float32)
    for block in split(range(len(frames)), _BLOCK_FRAMES):
        kept = spectrum[block.start : block.stop]
        kept[:, :_BINS] *= _moving_shares(heights[block.start : block.stop + 2 * _LASTING_FRAMES])
        grains = (np.fft.irfft(kept) * taper).reshape(len(block), _OVERLAP, _HOP)
        for part in range(_OVERLAP):
            samples[block.start + part : block.stop + part] += grains[:, part]
    first = frames.start * _HOP - _WINDOW // 2
    return samples.ravel()[start - first : stop - first]


def _moving_shares(heights: Floats) -> Floats:
    """The share to keep of each of (frames, bins), for all but `_LASTING_FRAMES` at each end."""
    own = heights[_LASTING_FRAMES:-_LASTING_FRAMES]
    lasting, broad = inner_medians(heights, _LASTING_FRAMES), row_medians(own, _BROAD_BINS)
    return np.minimum(np.maximum(own - lasting, broad), own) / (own + TINY)
