"""Integrals of the posterior over the amplitudes and phases of a few partials (section 3.4).

With everything else fixed, the likelihood of a group's complex amplitudes c is
exp(2 Re(b* c) - c* G c), where G is their Gram matrix and b their projections. Each log amplitude
has a Gaussian prior and each phase a uniform one. The functions here return the logarithm of the
likelihood's expectation under those priors.

Completing squares turns the likelihood into a chain of circular Gaussians, or *links*, one for each
partial, each centred on a point that depends on the partials before it. A partial's polar grid is
laid where its link has mass, so a few points are enough.

The last link's phase integrates to a Bessel function, and its amplitude is tabulated.
"""

import cmath
import math

import numpy as np
from numba import njit

from gpseg.dsp.arrays import Complexes, Floats

LARGEST_GROUP = 3

_POINTS = (15, 15, 9)  # for each variable, in groups of 1, 2 and 3; the paper's N is 15
_TABLE_POINTS = 32  # at which the last link is tabulated
_TAILS = 4.0  # standard deviations that a grid spans, either way
_RIDGE = 1e-6  # keeps the Gram matrix of coinciding partials invertible


@njit(cache=True)
def _log_bessel(x: float) -> float:
    """log(I0(x)) - x, to 1e-4: the power series, and from 6 the asymptotic one."""
    if x > 6:
        return (1 + (1 + 1.2 / x) / (2 * x)) / (8 * x) - math.log(2 * math.pi * x) / 2
    term = total = 1.0
    for k in range(1, 11):
        term *= x * x / (4 * k * k)
        total += term
    return math.log(total) - x


@njit(cache=True)
def _log_sum(terms: Floats) -> float:
    largest, total = -math.inf, 0.0
    for term in terms:
        largest = max(largest, term)
    for term in terms:
        total += math.exp(term - largest)
    return largest + math.log(total)


@njit(cache=True)
def _rings(
    precision: float, radius: float, mean: float, spread: float, points: int
) -> tuple[Floats, Floats]:
    """A grid of amplitudes for a link centred ``radius`` from 0, and their log prior masses."""
    reach = _TAILS / math.sqrt(2 * precision)
    least, most = math.log(max(radius - reach, 1e-30)), math.log(radius + reach)
    low = max(least, min(mean, most - spread) - _TAILS * spread)
    high = min(most, max(mean, least) + _TAILS * spread)
    step = (high - low) / points
    log_step = math.log(step / (spread * math.sqrt(2 * math.pi)))
    amplitudes, masses = np.empty(points), np.empty(points)
    for i in range(points):
        log_amplitude = low + (i + 0.5) * step
        amplitudes[i] = math.exp(log_amplitude)
        masses[i] = log_step - ((log_amplitude - mean) / spread) ** 2 / 2
    return amplitudes, masses


@njit(cache=True)
def _last_link(precision: float, radius: float, mean: float, spread: float) -> float:
    """The log expectation of exp(-precision |c - centre|²), for a centre ``radius`` from 0."""
    amplitudes, terms = _rings(precision, radius, mean, spread, _POINTS[0])
    for i, amplitude in enumerate(amplitudes):
        terms[i] += _log_bessel(2 * precision * amplitude * radius)
        terms[i] -= precision * (amplitude - radius) ** 2
    return _log_sum(terms)


@njit(cache=True)
def integrate_each(norms: Floats, projections: Complexes, means: Floats, spread: float) -> Floats:
    """The log integral of each partial as a group of its own. ``norms`` is G's diagonal."""
    logs = np.empty(len(norms))
    for k, norm in enumerate(norms):
        radius = abs(projections[k]) / norm
        logs[k] = norm * radius**2 + _last_link(norm, radius, means[k], spread)
    return logs


def integrate_group(gram: Floats, projections: Complexes, means: Floats, spread: float) -> float:
    """The log integral of up to `LARGEST_GROUP` partials together."""
    # The partial that is expected loudest goes last, where its narrow posterior needs no grid.
    order = np.argsort(-means)
    gram = gram[order][:, order] * (1 + _RIDGE * np.eye(len(means)))
    return _integrate_chain(gram, projections[order], means[order], spread)


@njit(cache=True)
def _integrate_chain(gram: Floats, projections: Complexes, means: Floats, spread: float) -> float:
    """Link k is exp(-gram[k, k] |c[k] - centre|²), and its centre depends on the c after k."""
    size, squares = len(means), 0.0
    centres = np.empty((1, size), np.complex128)  # a row for each grid point so far
    for k in range(size):
        centres[0, k] = projections[k] / gram[k, k]
        squares += gram[k, k] * abs(centres[0, k]) ** 2
        for i in range(k + 1, size):
            projections[i] -= gram[k, i] * centres[0, k]
            for j in range(k + 1, size):
                gram[i, j] -= gram[k, i] * gram[k, j] / gram[k, k]

    logs = np.zeros(1)
    for k in range(size - 1, 0, -1):
        centres, logs = _branch(centres, logs, gram, k, means[k], spread, _POINTS[size - 1])

    radii, least, most = np.empty(len(logs)), math.inf, -math.inf
    blur = 1 / math.sqrt(gram[0, 0])  # the table is even in log(radius + blur), where it is smooth
    for i in range(len(logs)):
        radii[i] = math.log(math.sqrt(centres[i, 0].real ** 2 + centres[i, 0].imag ** 2) + blur)
        least, most = min(least, radii[i]), max(most, radii[i])
    step = (most - least) / (_TABLE_POINTS - 1.001) + 1e-12
    table = np.empty(_TABLE_POINTS)
    for cell in range(_TABLE_POINTS):
        radius = max(math.exp(least + cell * step) - blur, 0)
        table[cell] = _last_link(gram[0, 0], radius, means[0], spread)
    for i in range(len(logs)):
        position = (radii[i] - least) / step
        cell = int(position)
        logs[i] += table[cell] + (position - cell) * (table[cell + 1] - table[cell])
    return squares + _log_sum(logs)


@njit(cache=True)
def _branch(
    centres: Complexes, logs: Floats, gram: Floats, k: int, mean: float, spread: float, points: int
) -> tuple[Complexes, Floats]:
    """Extend each grid point by a polar grid of partial ``k``, and move the centres before it."""
    size, precision = len(logs) * points * points, gram[k, k]
    moved, extended = np.empty((size, k), np.complex128), np.empty(size)
    row = 0
    for old in range(len(logs)):
        centre = centres[old, k]
        amplitudes, masses = _rings(precision, abs(centre), mean, spread, points)
        for i, amplitude in enumerate(amplitudes):
            concentration = 2 * precision * amplitude * abs(centre) + 1e-30
            arc = min((_TAILS + 0.5) / math.sqrt(concentration), math.pi)
            mass = logs[old] + masses[i] + math.log(arc / (math.pi * points))
            turn = cmath.exp(2j * arc / points)
            value = amplitude * cmath.exp(1j * (cmath.phase(centre) - arc + arc / points))
            for _ in range(points):
                miss = value - centre
                extended[row] = mass - precision * (miss.real**2 + miss.imag**2)
                for before in range(k):
                    shift = gram[before, k] / gram[before, before]
                    moved[row, before] = centres[old, before] - shift * value
                value *= turn
                row += 1
    return moved, extended
