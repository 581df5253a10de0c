"""The spectrum of a note in one frame: a comb, with a peak at each partial.

A *row* is one note in one frame. Frequencies are in bins. A peak is as wide as the window makes
it, and wider in proportion to its frequency when the pitch moves or is in doubt.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from gpseg.dsp.arrays import Floats, Integers

_WINDOW_WIDTH = 0.8  # the standard deviation of a steady partial's peak, in bins

_REACH, _STEPS = 4, 64  # a peak is tabulated to so many deviations, in so many steps each
_DISTANCES = (np.arange(_REACH * _STEPS + 2) + 0.5) / _STEPS
_PEAK = (np.exp(-(_DISTANCES**2) / 2) / np.sqrt(2 * np.pi)).astype(np.float32)


class Combs(NamedTuple):
    """Where the peaks of some rows lie.

    Attributes:
        frame: Each row's frame.
        note: Each row's note.
        fundamental: Each row's fundamental.
        blur: The standard deviation of each row's fundamental, as a share of it.
        ratios: Shape (notes, partials): the frequency of each partial over the fundamental's.
    """

    frame: Integers
    note: Integers
    fundamental: Floats
    blur: Floats
    ratios: Floats

    def centres(self) -> Floats:
        """Where each peak lies, as (rows, partials)."""
        return self.fundamental[:, None] * self.ratios[self.note]

    def widths(self) -> Floats:
        """The standard deviation of each peak, as (rows, partials)."""
        return np.sqrt(_WINDOW_WIDTH**2 + (self.centres() * self.blur[:, None]) ** 2)


@njit(cache=True, nogil=True, fastmath=True)
def draw(combs: Combs, areas: Floats, layer: Integers, spectra: Floats) -> None:
    """Add peaks of ``areas``, (rows, partials), to ``spectra``, (layers, frames, bins)."""
    for row in range(len(areas)):
        spectrum = spectra[layer[row], combs.frame[row]]
        for partial in range(areas.shape[1]):
            centre, width, start, stop = _peak(combs, row, partial, len(spectrum))
            height, scale = areas[row, partial] / width, _STEPS / width
            for k in range(start, stop):
                spectrum[k] += height * _PEAK[int(abs(k - centre) * scale)]


@njit(cache=True, nogil=True, fastmath=True)
def gather(combs: Combs, spectra: Floats) -> Floats:
    """The transpose of `draw`: the sum of ``spectra``, (frames, bins), under each peak.

    Returns (2, rows, partials). In the second sum, each bin is also weighted by how many
    deviations it lies above the peak's centre.
    """
    sums = np.zeros((2, len(combs.frame), combs.ratios.shape[1]), np.float32)
    for row in range(sums.shape[1]):
        spectrum = spectra[combs.frame[row]]
        for partial in range(sums.shape[2]):
            centre, width, start, stop = _peak(combs, row, partial, len(spectrum))
            total, moment, scale = 0.0, 0.0, 1 / width
            for k in range(start, stop):
                distance = (k - centre) * scale
                term = spectrum[k] * _PEAK[int(abs(distance) * _STEPS)] * scale
                total, moment = total + term, moment + term * distance
            sums[0, row, partial], sums[1, row, partial] = total, moment
    return sums


@njit(cache=True, nogil=True, fastmath=True)
def _peak(combs: Combs, row: int, partial: int, bins: int) -> tuple[float, float, int, int]:
    """A peak's centre and deviation, and the start and stop of the bins that it reaches."""
    centre = combs.fundamental[row] * combs.ratios[combs.note[row], partial]
    width = np.sqrt(_WINDOW_WIDTH**2 + (centre * combs.blur[row]) ** 2)
    start = max(int(np.ceil(centre - _REACH * width)), 0)
    return centre, width, start, min(int(centre + _REACH * width) + 1, bins)
