"""Exact log determinants of the thesis's sparse circulant precisions, in constant time.

Each precision is a product of first differences ``x[k] - root * x[k - lag]``, and so each
determinant is a product of one formula (eq. 11). Lengths and lags are whole numbers of samples,
need not divide one another, and broadcast.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def difference_log_det(length: ArrayLike, lag: ArrayLike, root: complex) -> NDArray[np.float64]:
    """Log determinant of the form ``sum |x[k] - root * x[k - lag]|²``, for ``|root| < 1``.

    Stepping by ``lag`` splits the samples into gcd(length, lag) closed chains of equal size,
    and a chain of q samples has determinant ``|1 - root^q|²``.
    """
    chains = np.gcd(length, lag)
    return 2 * chains * np.log(np.abs(1 - root ** (np.asarray(length) // chains)))


def periodic_root(alpha: float, beta: float = 1.0) -> float:
    """The ρ in [0, 1) with ``ρ / (1 - ρ)² = alpha / beta``.

    It turns ``alpha (x[k] - x[k - j])² + beta x[k]²``, summed around the circle, into the single
    square ``beta (x[k] - ρ x[k - j])² / (1 - ρ)²`` (section 2.1.1).
    """
    return float(2 * alpha / (2 * alpha + beta + np.sqrt(beta**2 + 4 * alpha * beta)))


def periodic_log_det(
    length: ArrayLike, lag: ArrayLike, alpha: float, beta: float = 1.0, *, odd: bool = False
) -> NDArray[np.float64]:
    """Periodic white noise of period ``lag`` (eq. 8), or if ``odd`` of twice that (eq. 24).

    Eq. 8 as printed has the wrong sign in its last term when a chain's size is odd.
    """
    root = periodic_root(alpha, beta)
    scale = np.multiply(length, np.log(beta / (1 - root) ** 2))
    return scale + difference_log_det(length, lag, -root if odd else root)


def smoother_log_det(length: ArrayLike, gamma: float) -> NDArray[np.float64]:
    """What one geometric smoothing adds to a log determinant (eq. 17)."""
    return difference_log_det(length, 1, gamma) - np.multiply(length, 2 * np.log1p(-gamma))
