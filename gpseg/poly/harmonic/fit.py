"""The most probable parameters of a chord in one frame (section 3.5, step 1).

The parameters form one vector: the log amplitude and the phase of each partial, in order of
frequency, and then each note's detuning (a log ratio), level and tilt. A partial meets only its
neighbours and its notes, so the normal equations are a band with a border. Levenberg-Marquardt
steps solve them in time proportional to the number of partials.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np
from numba import njit

from gpseg.dsp.arrays import Complexes, Floats, Integers
from gpseg.poly.harmonic.model import Frame, Partials, Prior
from gpseg.poly.harmonic.window import WIDTH, Lobes, overlap, place, project

DETUNING, LEVEL, TILT = range(3)

_MOST_STEPS = 30
_DAMPING = 0.01  # of the first step, as a share of the diagonal
_LONGEST_STEP = 3.0  # the most that one step moves a parameter
_SETTLED = 0.1  # nats: a step that gains less is the last
_MOST_DETUNING = 0.04  # 70 cents: a note stays near its semitone (section 2.2)
_RIVAL_BINS = 1.5  # partials nearer than this share a peak at the start
_DETUNINGS = np.linspace(-1, 1, 21) * math.log(2) / 24  # tried at the start: ±50 cents


class Fit(NamedTuple):
    """A point of the joint posterior.

    Attributes:
        energy: Its negative log density (eq. 8), without the priors' normalising constants.
        frequencies: Of the partials, in bins.
        means: The log amplitude that the prior expects of each partial, given its note.
        residual: The frame's spectrum less the model's.
    """

    parameters: Floats
    energy: float
    frequencies: Floats
    amplitudes: Complexes
    means: Floats
    lobes: Lobes
    residual: Complexes


def fit_chord(frame: Frame, partials: Partials, prior: Prior) -> Fit:
    """Descend to a maximum of the posterior."""
    fit = evaluate(_start(frame, partials, prior), frame, partials, prior)
    curvature = np.empty((len(fit.parameters), len(fit.parameters)))
    damping = _DAMPING
    for _ in range(_MOST_STEPS):
        downhill, first = _linearise(fit, frame, partials, prior, curvature)
        step = _solve(curvature, first, downhill, damping)
        moved = fit.parameters + np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)
        detunings = moved[2 * len(partials.note) + DETUNING :: 3]
        np.clip(detunings, -_MOST_DETUNING, _MOST_DETUNING, out=detunings)
        trial = evaluate(moved, frame, partials, prior)
        if not trial.energy <= fit.energy:
            damping = max(damping * 8, _DAMPING)
        elif trial.energy > fit.energy - _SETTLED:
            return trial
        else:
            fit, damping = trial, damping / 4
    return fit


def _start(frame: Frame, partials: Partials, prior: Prior) -> Floats:
    """A first guess: each note tuned to its peaks, which are shared out as the prior expects."""
    note, bins = partials.note, np.arange(len(frame.spectrum))
    nominal = partials.number * partials.fundamentals[note]
    belongs = note == np.arange(len(partials.fundamentals))[:, None]
    power = np.abs(frame.spectrum) ** 2
    gains = belongs @ np.interp(np.outer(nominal, np.exp(_DETUNINGS)), bins, power * frame.weights)
    detuning = _DETUNINGS[np.argmax(gains - (_DETUNINGS / prior.pitch_spread) ** 2 / 2, axis=1)]

    frequencies = nominal * np.exp(detuning[note])
    found = np.interp(frequencies, bins, frame.spectrum)
    noise = 1 / np.interp(frequencies, bins, frame.weights)
    expected = np.exp(2 * (prior.level + partials.envelope))
    rivals = np.maximum(1 - np.abs(frequencies - frequencies[:, None]) / _RIVAL_BINS, 0) @ expected
    share = expected / rivals
    seen = np.abs(found) ** 2
    log_amplitude = np.log(share**2 * seen + np.minimum(noise, expected) / 4) / 2
    level = belongs @ (log_amplitude - partials.envelope) / belongs.sum(1)
    of_partials = np.column_stack([log_amplitude, np.angle(found)])
    of_notes = np.column_stack([detuning, level, np.ones_like(level)])
    return np.concatenate([of_partials.ravel(), of_notes.ravel()])


@njit(cache=True)
def evaluate(parameters: Floats, frame: Frame, partials: Partials, prior: Prior) -> Fit:
    """The joint posterior at one point."""
    count = len(partials.note)
    frequencies, means = np.empty(count), np.empty(count)
    amplitudes = np.empty(count, np.complex128)
    energy = 0.0
    for own in range(2 * count, len(parameters), 3):
        energy += (parameters[own + DETUNING] / prior.pitch_spread) ** 2 / 2
        energy += ((parameters[own + LEVEL] - prior.level) / prior.level_spread) ** 2 / 2
        energy += ((parameters[own + TILT] - 1) / prior.tilt_spread) ** 2 / 2
    for k in range(count):
        own = 2 * count + 3 * partials.note[k]
        fundamental = partials.fundamentals[partials.note[k]] * math.exp(parameters[own + DETUNING])
        frequencies[k] = partials.number[k] * fundamental
        amplitudes[k] = cmath.exp(complex(parameters[2 * k], parameters[2 * k + 1]))
        means[k] = parameters[own + LEVEL] + parameters[own + TILT] * partials.envelope[k]
        energy += ((parameters[2 * k] - means[k]) / prior.spread) ** 2 / 2
    residual = frame.spectrum.copy()
    lobes = place(frequencies, len(residual))
    for k in range(count):
        for j in range(WIDTH):
            residual[lobes.first[k] + j] -= amplitudes[k] * lobes.heights[k, j]
    for j in range(len(residual)):
        energy += frame.weights[j] * (residual[j].real ** 2 + residual[j].imag ** 2)
    return Fit(parameters, energy, frequencies, amplitudes, means, lobes, residual)


@njit(cache=True)
def detuning_slopes(fit: Fit, partials: Partials) -> Complexes:
    """How the model's spectrum changes with each note's detuning: (notes, bins)."""
    slopes = np.zeros((len(partials.fundamentals), len(fit.residual)), np.complex128)
    for k in range(len(partials.note)):
        for j in range(WIDTH):
            slope = fit.amplitudes[k] * (fit.frequencies[k] * fit.lobes.slopes[k, j])
            slopes[partials.note[k], fit.lobes.first[k] + j] += slope
    return slopes


@njit(cache=True)
def _linearise(
    fit: Fit, frame: Frame, partials: Partials, prior: Prior, curvature: Floats
) -> tuple[Floats, Integers]:
    """The negative gradient, and the Gauss-Newton matrix.

    The matrix is written into the lower triangle of ``curvature``. The second result is the first
    column that was written in each row; what lies before it counts as zero.
    """
    count, size, weights = len(partials.note), len(fit.parameters), frame.weights
    downhill, first = np.zeros(size), np.zeros(size, np.int64)
    slopes = detuning_slopes(fit, partials)
    for row in range(2 * count, size):
        for column in range(size):
            curvature[row, column] = 0.0

    for note in range(len(slopes)):
        own = 2 * count + 3 * note
        for row, mean, spread in (
            (own + DETUNING, 0.0, prior.pitch_spread),
            (own + LEVEL, prior.level, prior.level_spread),
            (own + TILT, 1.0, prior.tilt_spread),
        ):
            downhill[row] = (mean - fit.parameters[row]) / spread**2
            curvature[row, row] = 1 / spread**2
        for j in range(len(weights)):
            slope = 2 * weights[j] * slopes[note, j].conjugate()
            downhill[own] += (slope * fit.residual[j]).real
            for other in range(note + 1):
                curvature[own, 2 * count + 3 * other] += (slope * slopes[other, j]).real

    precision = 1 / prior.spread**2
    for k in range(count):
        row, own, turn = 2 * k, 2 * count + 3 * partials.note[k], 2 * fit.amplitudes[k].conjugate()
        nearest = 0  # detuning can put partials a little out of order
        while fit.lobes.first[k] - fit.lobes.first[nearest] >= WIDTH:
            nearest += 1
        first[row] = first[row + 1] = 2 * nearest
        for other in range(nearest, k + 1):
            term = turn * fit.amplitudes[other] * overlap(fit.lobes, weights, k, other)
            curvature[row, 2 * other] = curvature[row + 1, 2 * other + 1] = term.real
            curvature[row + 1, 2 * other], curvature[row, 2 * other + 1] = term.imag, -term.imag
        for note in range(len(slopes)):
            term = turn * project(fit.lobes, weights, k, slopes[note])
            curvature[2 * count + 3 * note, row] = term.real
            curvature[2 * count + 3 * note, row + 1] = term.imag

        # A partial buried in the residual curves more than Gauss-Newton thinks: by up to |pull|.
        pull = turn * project(fit.lobes, weights, k, fit.residual)
        excess, envelope = precision * (fit.parameters[row] - fit.means[k]), partials.envelope[k]
        downhill[row], downhill[row + 1] = pull.real - excess, pull.imag
        curvature[row, row] += precision + max(-pull.real, 0)
        curvature[row + 1, row + 1] += abs(pull) + 1e-9
        downhill[own + LEVEL] += excess
        downhill[own + TILT] += excess * envelope
        curvature[own + LEVEL, row] = -precision
        curvature[own + TILT, row] = -precision * envelope
        curvature[own + LEVEL, own + LEVEL] += precision
        curvature[own + TILT, own + LEVEL] += precision * envelope
        curvature[own + TILT, own + TILT] += precision * envelope**2
    return downhill, first


@njit(cache=True, fastmath=True, error_model="numpy")
def _solve(matrix: Floats, first: Integers, right: Floats, damping: float) -> Floats:
    """Solve by Cholesky's method, in place, with the diagonal raised by the share ``damping``.

    Each row of the lower triangle starts at its column in ``first``.
    """
    size = len(right)
    for row in range(size):
        matrix[row, row] *= 1 + damping
        for column in range(first[row], row + 1):
            total = matrix[row, column]
            for k in range(max(first[row], first[column]), column):
                total -= matrix[row, k] * matrix[column, k]
            if column < row:
                matrix[row, column] = total / matrix[column, column]
                right[row] -= matrix[row, column] * right[column]
            else:
                matrix[row, row] = math.sqrt(max(total, 1e-6 * matrix[row, row]))
                right[row] /= matrix[row, row]
    for row in range(size - 1, -1, -1):
        right[row] /= matrix[row, row]
        for column in range(first[row], row):
            right[column] -= matrix[row, column] * right[row]
    return right
