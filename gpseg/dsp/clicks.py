"""Find loud clicks, and work out the sound that each one hides.

Cutting a click down would leave a break in the waveform, which is the sign of a repeated note.
"""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gpseg.dsp.arrays import Floats, split
from gpseg.dsp.prediction import interpolate, whitening_filter
from gpseg.dsp.running import running_max, shifted
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import read_centred

_BLOCK_S, _CHUNK_BLOCKS = 0.004, 4000
_REACH = 10  # blocks each side, which is longer than the lowest note's period
_LOUDER, _SHARPER = 1.5, 4.0  # a click's peak and its curvature, over those before and after
_ORDER = 48  # of the linear predictor


def find_clicks(signal: Signal) -> Iterator[tuple[int, Floats]]:
    """The first sample of each click, and its waveform."""
    block = round(_BLOCK_S * signal.rate)
    margin = _REACH + 2
    for chunk in split(range(len(signal) // block), _CHUNK_BLOCKS):
        start = (chunk.start - margin) * block
        samples = read_centred(signal, start, (chunk.stop + margin) * block)
        peaks = np.maximum.reduceat(np.abs(samples), np.arange(0, len(samples), block))
        around = np.maximum(
            shifted(running_max(peaks, _REACH, 0), -2), shifted(running_max(peaks, 0, _REACH), 2)
        )
        loud = (peaks > _LOUDER * around) & (peaks == running_max(peaks, 1, 1))
        for first in (np.flatnonzero(loud[margin:-margin]) * block).tolist():
            near = samples[first : first + (2 * margin + 1) * block].astype(np.float64)
            gap = slice((margin - 1) * block, (margin + 2) * block)
            bends = np.abs(np.diff(near, 2))
            if bends[gap].max() > _SHARPER * np.delete(bends, gap).max():
                yield start + first + gap.start, _unpredicted(near, gap)


def _unpredicted(samples: Floats, gap: slice) -> Floats:
    """What to take from the gap, to leave the least error under its two sides' linear predictor."""
    sides = samples[: gap.start], samples[gap.stop :]
    rows = np.vstack([sliding_window_view(side, _ORDER + 1) for side in sides])
    taps = whitening_filter(rows.T @ rows)
    precision = np.correlate(taps, taps, "full")[_ORDER:]
    return samples[gap] - interpolate(samples, gap, precision)
