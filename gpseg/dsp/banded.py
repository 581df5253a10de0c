"""Products with a matrix whose nonzero entries lie in a band, as those of a filter bank do."""

import numpy as np

from gpseg.dsp.arrays import Floats, Integers

_STRIP_ROWS = 48  # narrower strips skip more zeros, but BLAS is slower on them


class Banded:
    """A matrix kept as strips of rows, each without the columns of zeros at its two ends.

    The strips are dense, so a product runs at the speed of BLAS, which a sparse format does not.
    """

    def __init__(self, matrix: Floats) -> None:
        self._height, self._dtype = len(matrix), matrix.dtype
        self._strips = []
        for first in range(0, len(matrix), _STRIP_ROWS):
            rows = slice(first, first + _STRIP_ROWS)
            used = np.flatnonzero(matrix[rows].any(axis=0))
            columns = slice(used[0], used[-1] + 1) if len(used) else slice(0)
            self._strips.append((rows, columns, matrix[rows, columns].copy()))

    def __matmul__(self, values: Floats) -> Floats:
        """The product, laid out in memory as ``values`` is."""
        dtype, shape = np.result_type(values, self._dtype), (self._height, *values.shape[1:])
        product = np.empty_like(values, dtype, shape=shape)
        for rows, columns, strip in self._strips:
            np.matmul(strip, values[columns], out=product[rows])
        return product


def band_order(matrix: Floats) -> Integers:
    """An order of the rows that narrows the band: by the middle of each one's nonzero entries."""
    used = matrix != 0
    return np.argsort(used.argmax(axis=1) - used[:, ::-1].argmax(axis=1), kind="stable")
