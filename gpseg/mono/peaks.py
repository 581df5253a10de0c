"""A fixed number of peaks from each spectrum (Thornburg, section 4.2.1)."""

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.spectrogram import peaks


def strongest_peaks(magnitudes: Floats, count: int, floor: Floats | float) -> Floats:
    """The bins, then the heights, of each frame's ``count`` highest peaks: (2, frames, count).

    They run from low to high, and a frame with fewer peaks ends in zeros. ``floor`` broadcasts.
    """
    frame, bins, heights = peaks(magnitudes, np.broadcast_to(floor, magnitudes.shape)[:, 1:-1])
    ranks = np.arange(len(frame)) - np.searchsorted(frame, frame)
    kept = np.sort(np.lexsort((-heights, frame))[ranks < count])
    table = np.zeros((2, len(magnitudes), count))
    table[:, frame[kept], ranks[ranks < count]] = bins[kept], heights[kept]
    return table
