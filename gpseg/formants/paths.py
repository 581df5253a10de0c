"""The cheapest way through each frame's candidates, for pitch and for formants alike."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gpseg.dsp.arrays import Floats


def cheapest_path(costs: Floats, move: Callable[[int], Floats]) -> NDArray[np.intp]:
    """Viterbi's recursion: one candidate a frame.

    Args:
        costs: Of each candidate, shape (frames, candidates).
        move: For a frame from 1 on, the cost of reaching each of its candidates (rows) from each
            of the frame before (columns).
    """
    came_from = np.zeros(costs.shape, np.uint8)
    total = costs[0]
    for frame in range(1, len(costs)):
        ways = move(frame) + total
        came_from[frame] = ways.argmin(axis=1)
        total = ways.min(axis=1) + costs[frame]
    path = np.full(len(costs), total.argmin())
    for frame in range(len(costs) - 1, 0, -1):
        path[frame - 1] = came_from[frame, path[frame]]
    return path
