"""Symmetric Toeplitz matrices, each given by its first column, applied by FFT."""

import numpy as np
from numba import njit
from scipy import fft

from gpseg.dsp.arrays import Floats


def fft_length(length: int) -> int:
    """An even, quick FFT size at which products of ``length`` samples do not wrap around."""
    return 2 * fft.next_fast_len(length, real=True)


def spectrum(columns: Floats, size: int) -> Floats:
    """The eigenvalues of the circulant of order ``size`` that has the matrix in its corner."""
    return 2 * fft.rfft(columns, size).real - columns[..., :1]


def autocorrelation(rows: Floats) -> Floats:
    """The sum of lagged products along the last axis, at lags 0, 1, ..."""
    length = rows.shape[-1]
    return fft.irfft(np.abs(fft.rfft(rows, fft_length(length))) ** 2)[..., :length]


class ToeplitzInverse:
    """Solves with a positive definite matrix in O(n log n), after O(n²) once.

    By the Gohberg-Semencul formula the inverse is ``A Aᵀ - B Bᵀ``, for two triangular Toeplitz
    matrices made of the prediction-error filter.
    """

    def __init__(self, column: Floats) -> None:
        self._length, self._size = len(column), fft_length(len(column))
        whitener = levinson(column)
        self._factors = fft.rfft([whitener, np.append(0, whitener[:0:-1])], self._size)

    def __matmul__(self, vector: Floats) -> Floats:
        inner = fft.irfft(self._factors.conj() * fft.rfft(vector, self._size))
        outer = self._factors * fft.rfft(inner[:, : self._length], self._size)
        return fft.irfft(outer[0] - outer[1])[: self._length]


@njit(cache=True, fastmath=True)
def levinson(column: Floats) -> Floats:
    """The prediction-error filter of an autocorrelation, scaled to leave unit variance."""
    n = len(column)
    forward, backward, mirrored = np.zeros(n), np.zeros(n), column[::-1].copy()
    forward[0] = backward[n - 1] = 1.0
    variance = column[0]
    for order in range(1, n):
        lags, tail = mirrored[n - 1 - order :], backward[n - 1 - order :]
        error = 0.0
        for i in range(order):
            error += forward[i] * lags[i]
        reflection = -error / variance
        if abs(reflection) >= 1:  # singular to rounding error: the lower order is exact
            break
        for i in range(order + 1):
            before = forward[i]
            forward[i] = before + reflection * tail[i]
            tail[i] += reflection * before
        variance *= 1 - reflection * reflection
    return forward * variance**-0.5
