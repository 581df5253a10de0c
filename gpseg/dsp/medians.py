"""Running medians of a short reach, from the minima and maxima of whole arrays.

The values on the left of one window are those on the right of another, so each run of them is
sorted once. For a short reach that is far quicker than `running.running_median`.
"""

from functools import reduce

import numpy as np

from gpseg.dsp.arrays import Floats


def inner_medians(values: Floats, reach: int) -> Floats:
    """The medians along the first axis, for all but the ``reach`` values at each end."""
    runs = _sorted_runs(values, reach)
    left, right = [run[: -reach - 1] for run in runs], [run[reach + 1 :] for run in runs]
    low, high = (_ranked(left, right, rank) for rank in (reach - 1, reach))
    return np.minimum(np.maximum(values[reach:-reach], low), high)


def row_medians(table: Floats, reach: int) -> Floats:
    """The medians along each row, whose first and last values are repeated past its ends."""
    padded = np.pad(table, ((0, 0), (reach, reach)), mode="edge")
    line = padded.ravel()  # NumPy is quickest on one long row
    line[reach:-reach] = inner_medians(line, reach)
    return line.reshape(padded.shape)[:, reach:-reach]


def _sorted_runs(values: Floats, length: int) -> list[Floats]:
    """The least of every ``length`` successive values, then the next least, and so on."""
    if length == 1:
        return [values]
    half, count = length // 2, len(values) - length + 1
    first = _sorted_runs(values, half)
    second = first if length == 2 * half else _sorted_runs(values, length - half)
    first, second = [run[:count] for run in first], [run[half:] for run in second]
    return [_ranked(first, second, rank) for rank in range(length)]


def _ranked(first: list[Floats], second: list[Floats], rank: int) -> Floats:
    """In each cell, the value of that rank, from 0, among two sorted lists of arrays.

    Of all the ways to take ``rank + 1`` values from the fronts of the lists, it is the least top.
    """
    tops = [
        np.maximum(a, second[rank - 1 - i])
        for i, a in enumerate(first[:rank])
        if rank - i <= len(second)
    ]
    tops += [*first[rank : rank + 1], *second[rank : rank + 1]]
    return reduce(np.minimum, tops)
