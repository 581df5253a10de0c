"""Two parts whose partials often coincide, each with its own sound."""

import numpy as np

from tests.sounds import RATE, play

HIGH = [(0.1, 0.7, 72), (0.7, 1.3, 74), (1.3, 1.9, 76), (1.9, 2.5, 72)]
LOW = [(0.1, 0.7, 53), (0.7, 1.3, 55), (1.3, 1.9, 57), (1.9, 2.5, 56)]


def stems(rate=RATE, tuning_hz=440.0):
    """The two parts, as (2, samples)."""
    high = play(HIGH, 2.7, rate, tuning_hz, decay=0.3, slope=1.8)
    return np.array([high, play(LOW, 2.7, rate, tuning_hz, decay=1.0, slope=1.2)]) / 2


def sdr_db(truth, found):
    """The signal-to-distortion ratio."""
    return 10 * np.log10(np.sum(truth**2) / np.sum((found - truth) ** 2))
