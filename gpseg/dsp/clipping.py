"""Clipped peaks, rebuilt. Clipping adds sum and difference tones, which would be taken for notes.

The method is iterative thresholding: keep the strongest parts of the spectrum, let them redraw the
clipped samples, and lower the threshold.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gpseg.dsp.arrays import quantile
from gpseg.dsp.sound import Samples

_WINDOW = 2048
_HOP = _WINDOW // 2
_THRESHOLDS = np.geomspace(0.3, 0.01, 16)  # of each frame's highest peak
_RIPPLE = 0.07  # of the clipping level: resampling leaves a flat top uneven
_SIZES = np.arange(0.6, 1.05, 0.025)  # of the largest samples: where a pile-up is looked for
_SLOPE_STEPS = 5  # of those below a pile-up, where unclipped sound has more samples and not fewer
_PILE_UP = 1.5


def declipped(samples: Samples) -> Samples:
    """The samples, with any flat tops raised to where the rest of the waveform was heading."""
    level = _clipping_level(abs(samples))
    if level is None:
        return samples
    taper = np.sin(np.pi * np.arange(_WINDOW) / _WINDOW).astype(np.float32)
    padded = np.pad(samples, (_HOP, _HOP + -len(samples) % _HOP))
    where = np.flatnonzero(abs(samples) > (1 - _RIPPLE) * level) + _HOP
    seen = padded[where]
    frames = sliding_window_view(padded, _WINDOW)[::_HOP]
    touched = np.union1d(where // _HOP - 1, where // _HOP)  # each sample lies in two frames
    second, place = np.searchsorted(touched, where // _HOP), where % _HOP
    for threshold in _THRESHOLDS.tolist():
        spectra = np.fft.rfft(frames[touched] * taper, norm="ortho")
        heights = abs(spectra)
        spectra *= heights > threshold * heights.max(axis=1, keepdims=True)
        drawn = np.fft.irfft(spectra, norm="ortho") * taper
        redrawn = drawn[second, place] + drawn[second - 1, place + _HOP]
        padded[where] = np.where(redrawn / seen > 1, redrawn, seen)
    return padded[_HOP : _HOP + len(samples)]


def _clipping_level(sizes: Samples) -> float | None:
    """The size at which samples pile up, if there is one."""
    edges = _SIZES * quantile(sizes[::3], 0.9995)
    if not edges[0]:
        return None
    counts = np.histogram(sizes[sizes > edges[0]], edges)[0]
    piles = counts[_SLOPE_STEPS:] - _PILE_UP * counts[:-_SLOPE_STEPS]
    best = int(piles.argmax()) + _SLOPE_STEPS
    is_beyond_chance = piles.max() > 4 * np.sqrt(counts[best])
    return float(edges[best : best + 2].mean()) if is_beyond_chance else None
