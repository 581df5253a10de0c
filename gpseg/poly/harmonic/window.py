"""Partials as the Hann window spreads them over the spectrum, and their inner products (eq. 11)."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from gpseg.dsp.arrays import Complexes, Floats, Integers
from gpseg.dsp.spectrogram import hann_response

REACH = 3  # bins either side: the main lobe and the first side lobe. The next is 41 dB down
WIDTH = 2 * REACH

_STEPS = 256  # entries in the table of the window's transform, for each bin
_TRANSFORM = hann_response(np.arange(-REACH * _STEPS, REACH * _STEPS + 2) / _STEPS)


class Lobes(NamedTuple):
    """For each partial, the `WIDTH` bins that it touches."""

    first: Integers  # the lowest of those bins
    heights: Floats  # (partials, WIDTH), at unit amplitude
    slopes: Floats  # of the heights, against the partial's frequency


@njit(cache=True)
def place(frequencies: Floats, bins: int) -> Lobes:
    """The lobes of partials at ``frequencies``, within a spectrum of that many bins."""
    count = len(frequencies)
    lobes = Lobes(np.empty(count, np.int64), np.zeros((count, WIDTH)), np.zeros((count, WIDTH)))
    for k in range(count):
        lobes.first[k] = min(max(math.floor(frequencies[k]) + 1 - REACH, 0), bins - WIDTH)
        for j in range(WIDTH):
            position = (lobes.first[k] + j - frequencies[k] + REACH) * _STEPS
            if 0 <= position <= WIDTH * _STEPS:
                cell = int(position)
                rise = _TRANSFORM[cell + 1] - _TRANSFORM[cell]
                lobes.heights[k, j] = _TRANSFORM[cell] + (position - cell) * rise
                lobes.slopes[k, j] = -rise * _STEPS
    return lobes


@njit(cache=True)
def overlap(lobes: Lobes, weights: Floats, k: int, other: int) -> float:
    """The weighted inner product of two partials."""
    first, shift = lobes.first[k], lobes.first[k] - lobes.first[other]
    total = 0.0
    for j in range(max(0, -shift), min(WIDTH, WIDTH - shift)):
        total += weights[first + j] * lobes.heights[k, j] * lobes.heights[other, j + shift]
    return total


@njit(cache=True)
def project(lobes: Lobes, weights: Floats, k: int, spectrum: Complexes) -> complex:
    """The weighted inner product of a partial and a spectrum."""
    first = lobes.first[k]
    total = 0j
    for j in range(WIDTH):
        total += weights[first + j] * lobes.heights[k, j] * spectrum[first + j]
    return total
