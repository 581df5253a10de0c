"""Whole bars of beats around a piece's notes, and the map from seconds to beats."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gpseg.dsp.arrays import Floats, Mask
from gpseg.dsp.running import running_median
from gpseg.music.bars import Beats
from gpseg.music.score import TICKS, Bar

_USUAL_PERIOD_S = 0.5  # where too few beats are known to give one
_EARLY = 0.1  # of a beat: a first note this early is on the first beat
_PAUSE = 1.7  # a beat this many times as long as its neighbours has a fermata
_NEIGHBOURS = 3  # beats on each side


@dataclass(frozen=True, eq=False)
class Grid:
    """Bars, with the time of each of their beats and of the end of the last."""

    bars: tuple[Bar, ...]
    times_s: Floats

    def beats_at(self, times_s: Floats) -> Floats:
        """Times as counts of beats from the start of the first bar."""
        return np.interp(times_s, self.times_s, np.arange(len(self.times_s)))

    @property
    def periods_s(self) -> Floats:
        """The usual length of a beat around each beat."""
        return running_median(np.diff(self.times_s), _NEIGHBOURS)

    @property
    def pauses(self) -> Mask:
        """Which beats are held long enough for a fermata."""
        return np.diff(self.times_s) > _PAUSE * self.periods_s


def grid_around(beats: Beats, start_s: float, end_s: float) -> Grid:
    """The beats, carried on at each end until whole bars reach from ``start_s`` past ``end_s``."""
    times_s, places = list(beats.times_s or [start_s]), list(beats.positions or [1])
    size = beats.metre.beats
    intervals_s = np.diff(times_s) if len(times_s) > 1 else [_USUAL_PERIOD_S]
    first_s, last_s = (float(np.median(some)) for some in (intervals_s[:5], intervals_s[-5:]))
    # The beats to add at each end: enough to cover the notes, and then to complete a bar.
    before = max(int(np.ceil((times_s[0] - start_s) / first_s - _EARLY)), 0)
    before += (places[0] - 1 - before) % size
    after = max(int(np.ceil((end_s - times_s[-1]) / last_s)), 0) + 1
    after += -(places[-1] - 1 + after) % size
    back, on = np.arange(-before, 0), np.arange(1, after + 1)
    all_places = np.r_[(places[0] - 1 + back) % size + 1, places, (places[-1] - 1 + on) % size + 1]
    firsts = np.flatnonzero(all_places == 1).tolist()
    first_number = 1 - sum(first < before for first in firsts)
    bars = (
        Bar(number, TICKS * first, following - first)
        for number, (first, following) in enumerate(pairwise(firsts), first_number)
    )
    return Grid(tuple(bars), np.r_[times_s[0] + back * first_s, times_s, times_s[-1] + on * last_s])
