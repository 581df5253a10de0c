"""What a user knows of the beat, and how it mends what is found.

A beat that the user gives is one that the chain must pass through. A bar line that they give
restarts the count, as far as the next that they give or the next odd bar that is heard.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from gpseg.dsp.arrays import Floats, Integers, Mask
from gpseg.music.given_beats import NOT_GIVEN, GivenBeats
from gpseg.music.metre import Metre
from gpseg.rhythm.accents import STEADY, Accents
from gpseg.rhythm.sound import FRAME_S
from gpseg.rhythm.states import PERIODS, SHORTEST_S, given_features, period_at, period_number

SAME_BEAT_S = 0.07

_TEMPO_WIDTH = 1.5  # about a given tempo, in the network's periods, of which an octave has eight
_MISSED_TAP, _NEW_PASSAGE = 1.75, 5  # the least gap of each kind, in usual gaps between taps


@dataclass(frozen=True)
class Given:
    """The tempo, the metre, some bar lines and some beats, any of which may be unknown."""

    bpm: float | None = None
    metre: Metre | None = None
    downbeats_s: tuple[float, ...] = ()
    beats: GivenBeats | None = None

    @property
    def period_s(self) -> float | None:
        """The usual length of a beat."""
        if self.beats:
            return float(np.median(np.diff(self.beats.times_s)))
        return 60 / self.bpm if self.bpm else None

    @property
    def size(self) -> int | None:
        """The usual number of beats in a bar."""
        if self.metre:
            return self.metre.beats
        places = self.beats.positions if self.beats else ()
        sizes = np.diff(np.flatnonzero(np.array(places) == 1))
        return int(np.bincount(sizes).argmax()) if len(sizes) else None

    def features(self) -> Floats:
        """What the network is told."""
        return given_features(
            self.period_s, self.size, self.metre.is_compound if self.metre else None
        )

    def fixed(self) -> tuple[Floats, Integers]:
        """The time of each beat that is given, and its position or `NOT_GIVEN`."""
        times_s, places = (self.beats.times_s, self.beats.positions) if self.beats else ((), ())
        if self.downbeats_s:  # a new bar line makes the table's own count untrue
            places = tuple(1 if place == 1 else NOT_GIVEN for place in places)
        fixed = dict(zip(times_s, places, strict=True))
        for time_s in self.downbeats_s:  # among taps, a bar line marks the nearest
            is_among = bool(times_s) and times_s[0] - SHORTEST_S < time_s < times_s[-1] + SHORTEST_S
            nearest_s = min(times_s, key=lambda tap_s: abs(tap_s - time_s)) if is_among else time_s
            fixed[nearest_s if abs(nearest_s - time_s) < (self.period_s or 0) else time_s] = 1
        order = sorted(fixed)
        return np.array(order, float), np.array([fixed[each] for each in order], np.int64)


def steered(accents: Accents, given: Given) -> Accents:
    """The evidence, drawn towards a given tempo, and moved onto given beats.

    If steady music was heard on its off-beats at a given beat, it was so as far as the next one.
    """
    if period_s := given.period_s:
        misses = (np.arange(PERIODS) - period_number(np.array(period_s))) / _TEMPO_WIDTH
        accents = replace(accents, period=accents.period - np.float32(misses**2 / 2))
    times_s, _ = given.fixed()
    if not len(times_s):
        return accents
    frames, steps = accents.frames_at(times_s), accents.steps_at(times_s)
    reaches = np.ceil(period_at(accents.period[steps].argmax(axis=1)) / 2 / FRAME_S).astype(int)
    lags = np.zeros(len(frames), int)
    for number in np.flatnonzero(accents.freedom[steps] < STEADY):
        near = np.arange(-reaches[number], reaches[number] + 1)
        lags[number] = near[accents.beat.take(frames[number] + near, mode="clip").argmax()]
    lags[abs(lags) * FRAME_S < period_at(accents.period[steps].argmax(axis=1)) / 5] = 0
    numbers = np.arange(len(accents.beat))
    sources = numbers + lags[np.maximum(np.searchsorted(frames, numbers, "right") - 1, 0)]
    return replace(accents, beat=accents.beat.take(sources, mode="clip"))


def with_fixed(times_s: Floats, given: Given, accents: Accents) -> tuple[Floats, Mask]:
    """Candidate times and which are fixed. Between taps there are none, unless a tap is missing."""
    fixed_s, _ = given.fixed()
    if not len(fixed_s):
        return times_s, np.zeros(len(times_s), bool)
    nearest = np.rint(np.interp(times_s, fixed_s, np.arange(len(fixed_s)))).astype(int)
    is_free = abs(times_s - fixed_s[nearest]) > SAME_BEAT_S
    if given.beats and given.period_s:
        taps_s, places = np.array(given.beats.times_s), np.array(given.beats.positions)
        gaps = np.diff(taps_s) / given.period_s
        is_counted = (places[:-1] != NOT_GIVEN) & (places[1:] != NOT_GIVEN)
        may_be_missed = (accents.freedom[accents.steps_at(taps_s[1:])] < STEADY) & ~is_counted
        is_open = gaps > np.where(may_be_missed, _MISSED_TAP, _NEW_PASSAGE * (1 + is_counted))
        is_free &= np.r_[True, is_open, True][np.searchsorted(taps_s, times_s)]
    merged_s = np.union1d(times_s[is_free], fixed_s)
    return merged_s, np.isin(merged_s, fixed_s)


def recounted(sizes: Integers, positions: Integers, stated: Integers) -> Integers:
    """The positions of beats that were counted in bars of those sizes, given some `stated` ones."""
    is_odd = (np.diff(sizes) != 0) | (positions[:-1] % sizes[:-1] + 1 != positions[1:])
    counted = positions.copy()
    for first, stop in pairwise([0, *np.flatnonzero(is_odd) + 1, len(positions)]):
        numbers = np.arange(first, stop)
        if len(known := numbers[stated[first:stop] != NOT_GIVEN]):
            last = known[np.maximum(np.searchsorted(known, numbers, "right") - 1, 0)]
            counted[first:stop] = (stated[last] - 1 + numbers - last) % sizes[first] + 1
    counted = np.where(stated == NOT_GIVEN, counted, stated)
    # Where two counts meet in mid-bar, the bar that they share runs on to the next bar line.
    firsts = np.maximum.accumulate(
        np.arange(len(counted)) * ((counted == 1) | (stated != NOT_GIVEN))
    )
    return counted[firsts] + np.arange(len(counted)) - firsts
