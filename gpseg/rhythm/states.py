"""The periods and the places in a bar among which the network chooses, and what a user may fix."""

import numpy as np

from gpseg.dsp.arrays import Floats, Integers

Place = tuple[int, int]  # how many beats a bar has, and a position among them from 1

SIZES = (2, 3, 4, 5, 7)  # the beats in a bar that are looked for
PLACES = [(size, position) for size in SIZES for position in range(1, size + 1)]
DIVISIONS = STRAIGHT, COMPOUND, SWUNG = range(3)  # how a beat divides
SHORTEST_S, PERIODS, PERIODS_AN_OCTAVE = 0.15, 39, 8  # up to 4 s


def period_number(periods_s: Floats) -> Floats:
    """Where beats of those lengths lie among the `PERIODS`, with a fraction."""
    return np.clip(PERIODS_AN_OCTAVE * np.log2(periods_s / SHORTEST_S), 0, PERIODS - 1)


def period_at(numbers: Floats | Integers) -> Floats:
    """The lengths in seconds of those of the `PERIODS`."""
    return SHORTEST_S * 2 ** (numbers / PERIODS_AN_OCTAVE)


def given_features(period_s: float | None, size: int | None, is_compound: bool | None) -> Floats:
    """What is known of the beat's length, the bar's size and the division. None is not known."""
    numbers = np.arange(0, PERIODS, 2)
    near = (
        np.exp(-(((numbers - period_number(np.array(period_s))) / 2) ** 2))
        if period_s
        else 0 * numbers
    )
    return np.r_[near, [size == each for each in SIZES], is_compound is False, is_compound is True]
