"""The cheapest path through a chain of states."""

from collections.abc import Callable, Sequence

import numpy as np

from gpseg.dsp.arrays import Floats


def cheapest_path(
    costs: Sequence[Floats] | Floats, moves: Floats | Callable[[int], Floats]
) -> list[int]:
    """The state at each step that makes the sum of all costs least, by Viterbi's algorithm.

    Args:
        costs: For each step, the cost of each of its states. Steps may differ in their number.
        moves: The cost of going from each state (rows) to each of the next step's (columns), or a
            function that gives it for the moves into a step.
    """
    if not len(costs):
        return []
    total = costs[0]
    origins = np.zeros((len(costs), max(map(len, costs))), np.int16)  # the best state before each
    for step in range(1, len(costs)):
        ways = total[:, None] + (moves(step) if callable(moves) else moves)
        origins[step, : ways.shape[1]] = ways.argmin(axis=0)
        total = ways.min(axis=0) + costs[step]
    path = [int(total.argmin())]
    for step in range(len(costs) - 1, 0, -1):
        path.append(origins.item(step, path[-1]))
    return path[::-1]
