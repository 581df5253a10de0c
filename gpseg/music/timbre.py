"""How one note sounds: its loudness over time, and the heights of its partials.

Both are kept as *steps*: bytes that count half decibels below a reference, so that an hour of
notes takes a few megabytes and a stored result plays exactly as a fresh one does.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

ENVELOPE_HOP_S = 0.025
HOPS_PER_FILTER = 8
RELEASE_S = 0.1  # a note may ring for this long after its offset
MOST_PARTIALS = 64
HIGHEST_PARTIAL_HZ = 7_800.0

_STEPS_PER_BEL = 20
_VELOCITY_DB = 40  # for a tenfold velocity: amplitude goes as its square, as in General MIDI

Steps = NDArray[np.uint8]


@dataclass(frozen=True, slots=True, eq=False)
class Timbre:
    """A note's fitted envelope and filter.

    Attributes:
        level_db: The note's greatest mean-square power, in decibels from full scale.
        envelope: Its power every 25 ms from the onset, in steps below ``level_db``.
        filters: Shape (stretches, partials): each partial's share of the power, in steps below
            1, in each 200 ms from the onset.
    """

    level_db: float
    envelope: Steps
    filters: Steps


def to_steps(ratio: NDArray[np.floating]) -> Steps:
    """Ratios of power, from 0 to 1, as steps."""
    steps = np.maximum(ratio, 1e-30)  # an hour has millions, so the rest is done in place
    np.log10(steps, out=steps)
    steps *= -_STEPS_PER_BEL
    return np.rint(steps.clip(0, 255, out=steps), out=steps).astype(np.uint8)


def from_steps(steps: Steps | NDArray[np.float32]) -> NDArray[np.float32]:
    """Steps, whole or not, as ratios of power."""
    return np.exp(steps * np.float32(-math.log(10) / _STEPS_PER_BEL))


def partial_count(fundamental_hz: ArrayLike) -> NDArray[np.intp]:
    """How many partials are modelled: those up to `HIGHEST_PARTIAL_HZ`, within the limit."""
    fitting = HIGHEST_PARTIAL_HZ // np.asarray(fundamental_hz)
    return np.clip(fitting, 1, MOST_PARTIALS).astype(np.intp)


def velocity_of(relative_db: ArrayLike, reference: int) -> NDArray[np.intp]:
    """The velocity of a note that is ``relative_db`` louder than one of velocity ``reference``."""
    velocity = reference * 10 ** (np.asarray(relative_db) / _VELOCITY_DB)
    return np.rint(velocity.clip(1, 127)).astype(np.intp)


def loudness_db(velocity: int) -> float:
    """A velocity's level in decibels, from 0 at velocity 127 downwards."""
    return _VELOCITY_DB * math.log10(velocity / 127)
