"""Beats that a person has tapped or corrected."""

import math
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from gpseg.music.metre import MOST_STATED_BEATS

NOT_GIVEN = 0  # the position of a beat whose place in its bar is left open

_SAME_BEAT_S = 0.001
_USUAL_GAPS_S = 0.1, 15.0  # wide enough for bar lines, and for no count of frames or samples


class BadBeatError(ValueError):
    """What is wrong with one beat. ``index`` counts from 0."""

    def __init__(self, index: int, cause: str) -> None:
        super().__init__(cause)
        self.index = index


@dataclass(frozen=True)
class GivenBeats:
    """Two or more successive beats, of the whole piece or of a passage. Raises ValueError if not.

    Attributes:
        times_s: When each falls, in rising order, from the start of the file.
        positions: Each one's place in its bar, from 1, or `NOT_GIVEN`.
    """

    times_s: tuple[float, ...]
    positions: tuple[int, ...]

    def __post_init__(self) -> None:
        if len(self.times_s) < 2:
            raise ValueError("give two beats or more; for one bar line, use downbeat")
        last_s, last = -math.inf, NOT_GIVEN
        for index, (time_s, place) in enumerate(zip(self.times_s, self.positions, strict=True)):
            if cause := _fault(time_s, place, last_s, last):
                raise BadBeatError(index, cause)
            last_s, last = time_s, place
        gap = median(later - earlier for earlier, later in pairwise(self.times_s))
        if not _USUAL_GAPS_S[0] <= gap <= _USUAL_GAPS_S[1]:
            unit = "milliseconds, frames or samples" if gap > 1 else "minutes, or not beats"
            raise ValueError(f"the times are about {gap:g} apart, so may be {unit}; give seconds")


def _fault(time_s: float, place: int, last_s: float, last_place: int) -> str | None:
    """Why a beat cannot follow the one before it, if it cannot."""
    if not 0 <= time_s < math.inf:
        return f"the time is {time_s:g}; give seconds, from 0"
    if abs(time_s - last_s) < _SAME_BEAT_S:
        return f"the beat at {time_s:g} s is there twice; delete one"
    if time_s < last_s:
        return f"{time_s:g} s comes after {last_s:g} s; put the beats in order of time"
    if not 0 <= place <= MOST_STATED_BEATS:
        return f"{place} is no place in a bar; count from 1"
    if last_place and place not in (NOT_GIVEN, 1, last_place + 1):
        return f"beat {place} follows beat {last_place}; count on by one, or begin a bar with 1"
    return None
