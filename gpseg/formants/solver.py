"""Fit one frame: Newton steps on the Gaussian energy of its spectrum plus that of the prior."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from gpseg.dsp.arrays import Floats
from gpseg.formants.model import RATE, Observation, prior_precision

# No tongue takes F2 much below this share of its neutral value. A steep penalty, the wall, starts
# there. Without it a strong low harmonic beside F1 passes for F2, and the true F2 for F3.
_LOG_F2_WALL, _WALL_SPREAD = math.log(0.58), 0.08
_LOG_HIGHEST_HZ = math.log(0.49 * RATE)  # no resonator may reach half the rate
_LONGEST_STEPS = 0.15, 0.7  # in log frequency and in log bandwidth
_MOST_STEPS = 30
_BACKING_OFF = 0.3  # a step that raises the energy is tried again at this share of its length
_LEAST_SHARE = 0.05  # of a full step: the descent ends when steps are shorter
_SETTLED = 0.02  # or when a full step lowers the energy by less than this


class Fit(NamedTuple):
    """A local optimum of one frame's posterior.

    Attributes:
        energy: The negative log posterior there.
        curvature: The lower triangle of the energy's Hessian, as `energy_terms` approximates it.
    """

    parameters: Floats
    energy: float
    curvature: Floats


def posterior_deviations(curvatures: Floats) -> Floats:
    """Each parameter's standard deviation by Laplace's approximation, for a stack of fits."""
    whole = np.tril(curvatures) + np.tril(curvatures, -1).swapaxes(-1, -2)
    return np.sqrt(abs(np.linalg.inv(whole).diagonal(axis1=-2, axis2=-1)))


def fit_frame(seen: Observation, start: Floats, mean: Floats, resonators: int) -> Fit:
    """Descend from ``start``, under the prior with that ``mean``."""
    return Fit(*_descend(start.copy(), resonators, tuple(seen), mean, prior_precision(resonators)))


@njit(cache=True, nogil=True, error_model="numpy")
def _descend(
    theta: Floats, count: int, data: tuple[Floats, ...], mean: Floats, precision: Floats
) -> tuple[Floats, float, Floats]:
    """Newton's method, with each step shortened until it gains and the resonators kept in order."""
    energy, gradient, curvature = energy_terms(theta, count, data, mean, precision)
    trial, share = np.empty(len(theta)), 1.0
    for _ in range(_MOST_STEPS):
        step = _solve(curvature, gradient)
        excess = 1.0
        for k in range(2 * count):
            excess = max(excess, abs(step[k]) / _LONGEST_STEPS[k // count])
        for k in range(len(theta)):
            trial[k] = theta[k] - step[k] * share / excess
        for k in range(count):
            trial[k] = min(trial[k], _LOG_HIGHEST_HZ)
            for j in range(k, 0, -1):
                if trial[j] < trial[j - 1]:
                    trial[j], trial[j - 1] = trial[j - 1], trial[j]
        terms = energy_terms(trial, count, data, mean, precision)
        gain = energy - terms[0]
        if gain > 0:
            theta, trial = trial, theta
            energy, gradient, curvature = terms
        if (0 < gain < _SETTLED and share == 1) or share < _LEAST_SHARE:
            break
        share = min(2 * share, 1.0) if gain > 0 else _BACKING_OFF * share
    return theta, energy, curvature


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def energy_terms(
    theta: Floats, count: int, data: tuple[Floats, ...], mean: Floats, precision: Floats
) -> tuple[float, Floats, Floats]:
    """The energy, its gradient, and the lower triangle of a positive stand-in for its Hessian.

    ``theta`` has the parameters of ``count`` resonators, and ``data`` an `Observation`'s fields.
    """
    cosine, power, weight, basis = data
    size, points = len(theta), len(cosine)
    slopes = np.empty((size, points))  # of the log spectrum, by each parameter
    tract = np.empty(points)
    tract.fill(1.0)
    for k in range(count):
        angle = 2 * math.pi / RATE * math.exp(theta[k])
        damping = math.pi / RATE * math.exp(theta[count + k])
        cosh, sinh = math.cosh(damping), math.sinh(damping)
        cos, sin = math.cos(angle), math.sin(angle)
        at_zero = cosh - cos
        for i in range(points):
            real, sine2 = cosh * cosine[i] - cos, 1 - cosine[i] * cosine[i]
            gain = 1 / (real * real + sinh * sinh * sine2)
            tract[i] *= gain * at_zero * at_zero
            slopes[k, i] = 2 * angle * sin * (1 / at_zero - real * gain)
            widening = (real * cosine[i] + cosh * sine2) * gain
            slopes[count + k, i] = 2 * damping * sinh * (1 / at_zero - widening)

    energy, floor = 0.0, math.exp(theta[-1])
    pull, stiffness = np.empty(points), np.empty(points)
    for i in range(points):
        log_source = 0.0
        for j in range(len(basis)):
            log_source += basis[j, i] * theta[2 * count + j]
            slopes[2 * count + j, i] = basis[j, i]
        expected = math.exp(log_source) * tract[i] + floor
        slopes[-1, i] = floor / expected
        for j in range(size - 1):
            slopes[j, i] *= 1 - floor / expected
        ratio = power[i] / expected
        energy += weight[i] * (ratio - 1 - math.log(ratio))
        pull[i] = weight[i] * (1 - ratio)
        stiffness[i] = weight[i] * (1 + ratio) / 2  # half expected information, half observed

    gradient, curvature = np.empty(size), np.empty((size, size))
    for a in range(size):
        total = 0.0
        for b in range(size):
            total += precision[a, b] * (theta[b] - mean[b])
        energy += total * (theta[a] - mean[a]) / 2
        for i in range(points):
            total += pull[i] * slopes[a, i]
        gradient[a] = total
        for b in range(a + 1):
            total = precision[a, b]
            for i in range(points):
                total += stiffness[i] * slopes[a, i] * slopes[b, i]
            curvature[a, b] = total
    overstep = (mean[1] + _LOG_F2_WALL - theta[1]) / _WALL_SPREAD
    if overstep > 0:
        energy += overstep * overstep / 2
        gradient[1] -= overstep / _WALL_SPREAD
        curvature[1, 1] += 1 / _WALL_SPREAD**2
    return energy, gradient, curvature


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _solve(lower: Floats, vector: Floats) -> Floats:
    """Cholesky's method. At this size LAPACK costs more to load and call than the sums do."""
    size = len(vector)
    root, x = np.empty((size, size)), np.empty(size)
    for a in range(size):
        x[a] = vector[a]
        for b in range(a + 1):
            total = lower[a, b]
            for k in range(b):
                total -= root[a, k] * root[b, k]
            root[a, b] = math.sqrt(max(total, 1e-9)) if a == b else total / root[b, b]
        for k in range(a):
            x[a] -= root[a, k] * x[k]
        x[a] /= root[a, a]
    for a in range(size - 1, -1, -1):
        for k in range(a + 1, size):
            x[a] -= root[k, a] * x[k]
        x[a] /= root[a, a]
    return x
