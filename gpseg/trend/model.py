"""Restored Brownian errors about a line (thesis, eq. 34), at any increasing times.

Time is counted in steps. The thesis's precision is that of a stationary process whose correlation
over a time d is ``gamma ** d``, less a little at a segment's two ends. Written so, it stays sparse
when times are uneven, and a missing value is integrated out exactly.

Where the noise is louder in some stretches than in others, each error is that process times its
row's scale. The thesis has all scales equal to 1.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpseg.dsp.arrays import Floats

Rows = NDArray[np.intp]

# The default prior, in standard deviations: the range of levels, and a typical line's whole rise.
LEVEL_RANGE, SLOPE_RISE = 10.0, 30


@dataclass(frozen=True)
class Parameters:
    """The thesis's σ², γ, θ and |D|, for time in steps.

    Levels are uniform over ``domain``. So are slopes, as in the thesis, unless ``slope_spread``
    gives them a normal prior about zero.
    """

    sigma2: float
    gamma: float
    theta: float
    domain: float
    slope_spread: float = math.inf

    @property
    def log_line_density(self) -> float:
        """The log prior density of a flat line's level and slope."""
        normal = self.slope_spread * math.sqrt(2 * math.pi)
        return -math.log(self.domain) - math.log(normal if normal < math.inf else self.domain)

    @property
    def noise(self) -> float:
        """σ(1 - γ), the size of what is new in each error."""
        return math.sqrt(self.sigma2) * (1 - self.gamma)

    @property
    def variance(self) -> float:
        """The variance of one error, far from the ends of its segment."""
        return self.sigma2 * (1 - self.gamma) / (1 + self.gamma)


@dataclass(frozen=True, eq=False)
class Errors:
    """The errors' precision at unit variance, within the segments that begin at ``starts``.

    Attributes:
        carry: The correlation of each error with the one before; 0 at the start of a segment.
        ends: What the thesis's free ends take from each diagonal entry.
        scales: The size of each row's noise, against the others'.
    """

    carry: Floats
    ends: Floats
    scales: Floats
    log_det: float

    @classmethod
    def of(
        cls, times: Floats, starts: Rows, gamma: float, scales: Floats | None = None
    ) -> "Errors":
        """The errors at these times. With even times and one segment, ``log_det`` is eq. 35."""
        lasts = np.append(starts[1:], len(times)) - 1
        carry = np.append(0, gamma ** np.diff(times))
        carry[starts] = 0
        ends = np.bincount(np.append(starts, lasts), minlength=len(times)) * gamma / (1 + gamma)
        across = gamma ** (2 * (times[lasts] - times[starts] + 1))
        log_det = np.sum(np.log1p(-across) - 2 * math.log1p(gamma)) - np.log1p(-(carry**2)).sum()
        scales = np.ones(len(times)) if scales is None else scales
        log_det -= 2 * np.log(scales).sum()
        return cls(carry, ends.astype(np.float64), scales, float(log_det))

    def products(self, a: Floats, b: Floats) -> Floats:
        """Each row's share of ``aᵀQb``. A segment's shares sum to its own quadratic form."""
        return self.shocks(a) * self.shocks(b) - self.ends / self.scales**2 * a * b

    def gram(self, columns: Floats) -> Floats:
        """``aᵀQb`` for every pair of the rows of ``columns``."""
        shocks, at = self.shocks(columns), np.flatnonzero(self.ends)
        edges = columns[:, at] * np.sqrt(self.ends[at]) / self.scales[at]
        return shocks @ shocks.T - edges @ edges.T

    def shocks(self, x: Floats) -> Floats:
        """The innovations: what each row does not carry over from the last, as white noise.

        Leading axes broadcast.
        """
        fresh = x / self.scales
        fresh[..., 1:] -= self.carry[1:] * fresh[..., :-1]
        return fresh / np.sqrt(1 - self.carry**2)
