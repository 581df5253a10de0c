"""The logarithm and Lambert's W in single precision, for use inside compiled loops.

A call to the C library stops a loop from being vectorised. These have no calls and no branches,
so the energies run on eight frequencies at a time.
"""

import numpy as np
from numba import njit

_ROOT_HALF_BITS = 0x3F3504F3  # the float32 nearest to √½
_MANTISSA_BITS = 23


@njit(cache=True, fastmath=True, error_model="numpy", inline="always")
def fast_log(x: np.float32) -> np.float32:
    """The natural log of a positive, normal float32, to within its rounding."""
    one = np.float32(1)
    bits = np.float32(x).view(np.int32)
    exponent = np.int32((bits - _ROOT_HALF_BITS) >> _MANTISSA_BITS)
    mantissa = np.int32(bits - (exponent << _MANTISSA_BITS)).view(np.float32)  # √½ to √2
    z = (mantissa - one) / (mantissa + one)
    square = z * z
    series = np.float32(2 / 3) + square * (np.float32(2 / 5) + square * np.float32(2 / 7))
    return np.float32(exponent) * np.float32(np.log(2)) + z * (np.float32(2) + square * series)


@njit(cache=True, fastmath=True, error_model="numpy", inline="always")
def lambert_w(x: np.float32) -> np.float32:
    """The w with ``w exp(w) = x``, to five digits, for x from 1e-30 to 1e30.

    A guess within a quarter of the answer, then one fourth-order step (Fritsch, Shafer and
    Crowley's iteration).
    """
    one, two = np.float32(1), np.float32(2)
    w = max(x / (one + x), np.float32(0.8) * fast_log(np.float32(0.99) + x))
    miss = fast_log(x / w) - w
    q = two * (one + w) * (one + w + np.float32(2 / 3) * miss)
    return w + w * miss * (q - miss) / ((one + w) * (q - two * miss))
