"""The piecewise-constant amplitude of a sound event (thesis 3.1.2)."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from gpseg.models.lambert import fast_log

CELL = 80
"""Samples at 8 kHz between the times at which amplitude may change. The thesis allows any."""


@njit(cache=True, fastmath=True, error_model="numpy", nogil=True)
def fit_amplitude(
    white: NDArray[np.float32], cell: int, c0: float, floor: float
) -> tuple[float, NDArray[np.float64]]:
    """The recursion of eq. 44, for white noise whose variance changes at a cost of ``c0``.

    Args:
        white: The samples.
        cell: The variance may change every ``cell`` samples. Time goes as the square of the
            number of cells.
        c0: The cost of each fragment of constant variance.
        floor: A positive power that is added to every sample's, so silence has a finite energy.

    Returns:
        The least energy, in which each fragment pays ``c0`` and eq. 46, and each cell's variance.
    """
    cells = (len(white) + cell - 1) // cell
    edges, sums = np.zeros(cells + 1), np.zeros(cells + 1)
    for t in range(cells):
        chunk, total = white[t * cell : (t + 1) * cell], 0.0
        for k in range(len(chunk)):
            total += chunk[k] * chunk[k] + floor
        edges[t + 1], sums[t + 1] = edges[t] + len(chunk), sums[t] + total

    best, starts, trial = np.zeros(cells + 1), np.zeros(cells + 1, np.int64), np.empty(cells)
    for t in range(1, cells + 1):
        for u in range(t):
            size = edges[t] - edges[u] + 1
            trial[u] = best[u] + size * fast_log(np.float32((sums[t] - sums[u]) / size + 1e-30))
        for u in range(t):
            if trial[u] < trial[starts[t]]:
                starts[t] = u
        best[t] = c0 + trial[starts[t]]

    variances, t = np.empty(cells), cells
    while t > 0:
        u = starts[t]
        variances[u:t] = max((sums[t] - sums[u]) / (edges[t] - edges[u] + 1), floor / 2)
        t = u
    return best[cells], variances
