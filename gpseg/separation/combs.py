"""The spectrum of a note in one frame: a comb, with a peak at each partial.

A *row* is one note in one frame. Frequencies are in bins. A peak is as wide as the window makes
it, and wider in proportion to its frequency when the pitch moves or is in doubt.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit

from gpseg.dsp.arrays import Floats, Integers

_WINDOW_WIDTH = 0.8  # the standard deviation of a steady partial's peak, in bins

# A peak has the shape (1 - u²)⁴, which is close to a Gaussian, has ends, and is quick to work out.
_REACH = np.float32(np.sqrt(11))  # the deviations from its centre to u = 1
_HEIGHT = np.float32(315 / 256)  # for an area of 1 in u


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
    """Add peaks of ``areas``, (rows, partials), to ``spectra``, (layers, frames, bins).

    ``layer`` gives the layer of each row.
    """
    frames, notes, fundamentals, blurs, ratios = combs
    for row in range(len(areas)):
        spectrum = spectra[layer[row], frames[row]]
        for partial in range(areas.shape[1]):
            centre = fundamentals[row] * ratios[notes[row], partial]
            start, stop, u, step = _peak(centre, blurs[row], len(spectrum))
            height = areas[row, partial] * _HEIGHT * step
            for k in range(start, stop):
                spectrum[k] += height * (np.float32(1) - u * u) ** 4
                u += step


@njit(cache=True, nogil=True, fastmath=True)
def gather(combs: Combs, spectra: Floats) -> Floats:
    """The transpose of `draw`: the sum of ``spectra``, (frames, bins), under each peak.

    Returns (2, rows, partials). In the second sum, each bin is also weighted by how many
    deviations it lies above the peak's centre.
    """
    frames, notes, fundamentals, blurs, ratios = combs
    sums = np.zeros((2, len(frames), ratios.shape[1]), np.float32)
    for row in range(len(frames)):
        spectrum = spectra[frames[row]]
        for partial in range(ratios.shape[1]):
            centre = fundamentals[row] * ratios[notes[row], partial]
            start, stop, u, step = _peak(centre, blurs[row], len(spectrum))
            total = moment = np.float32(0)
            for k in range(start, stop):
                term = spectrum[k] * (np.float32(1) - u * u) ** 4
                total, moment, u = total + term, moment + term * u, u + step
            sums[0, row, partial] = total * _HEIGHT * step
            sums[1, row, partial] = moment * _HEIGHT * step * _REACH
    return sums


@njit(cache=True, nogil=True, fastmath=True)
def _peak(centre: float, blur: float, bins: int) -> tuple[Any, Any, np.float32, np.float32]:
    """The start and stop of the bins that a peak reaches, u at the start, and its step a bin.

    The bins are unsigned, which spares every index a check and lets the loops be vectorised.
    """
    reach = _REACH * np.sqrt(_WINDOW_WIDTH**2 + (centre * blur) ** 2)
    start, stop = max(np.ceil(centre - reach), 0), min(centre + reach + 1, bins)
    step = 1 / reach
    return np.uint64(start), np.uint64(stop), np.float32((start - centre) * step), np.float32(step)
