"""The Viterbi path of a melody through the salience of every pitch in every frame."""

import numpy as np
from numba import njit

from gpseg.dsp.arrays import Floats, Integers, vertex
from gpseg.dsp.sound import Samples
from gpseg.mono.notes.salience import STEP

_GLIDE_COST, _LEAP_COST = 0.08, 0.9  # in salience: for each semitone moved, and the most


def best_pitch(scores: Samples, pitches: Floats) -> tuple[Floats, Floats]:
    """The pitch and the salience along the best path through scores of (frames, ``pitches``)."""
    offsets, salience = _climb(scores, best_path(scores, _GLIDE_COST * STEP, _LEAP_COST))
    return pitches[0] + STEP * offsets, salience


def _climb(scores: Samples, path: Integers) -> tuple[Floats, Floats]:
    """The position and height of the peak beside the path, which itself lags behind vibrato."""
    frames, around = np.arange(len(path)), np.array([[-1], [0], [1]])
    path = np.clip(path, 1, scores.shape[1] - 2)
    for _ in range(2):
        path = np.clip(path + scores[frames, path + around].argmax(0) - 1, 1, scores.shape[1] - 2)
    left, middle, right = scores[frames, path + around]
    return path + vertex(left, middle, right), middle


@njit(cache=True, nogil=True)
def best_path(scores: Samples, step_cost: float, leap_cost: float) -> Integers:
    """The path of most score, when a move costs ``min(steps * step_cost, leap_cost)``."""
    frames, count = scores.shape
    origins = np.empty((frames, count), np.int16)
    totals = np.zeros(count)
    best = 0
    for t in range(frames):
        origin, leap = origins[t], totals[best] - leap_cost
        for k in range(count):
            origin[k] = k if totals[k] >= leap else best
            totals[k] = max(totals[k], leap)
        for k in range(1, count):
            if totals[k - 1] - step_cost > totals[k]:
                totals[k], origin[k] = totals[k - 1] - step_cost, origin[k - 1]
        for k in range(count - 2, -1, -1):
            if totals[k + 1] - step_cost > totals[k]:
                totals[k], origin[k] = totals[k + 1] - step_cost, origin[k + 1]
        best = 0
        for k in range(count):
            totals[k] += scores[t, k]
            if totals[k] > totals[best]:
                best = k
    path = np.empty(frames, np.int64)
    for t in range(frames - 1, -1, -1):
        path[t] = best
        best = origins[t, best]
    return path
