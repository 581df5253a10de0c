"""Whole bars around a piece's notes, and the map between seconds and written time."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, takewhile
from operator import attrgetter

import numpy as np

from gpseg.dsp.arrays import Floats, Integers
from gpseg.dsp.running import running_median
from gpseg.music.bars import STRAIGHT, Beats, Markings, bars_of
from gpseg.music.tempo_map import TempoMap
from gpseg.music.written_time import CROTCHET, SEMIQUAVER, Bar, TempoMark, ticks_of

_USUAL_PERIOD_S = 0.5  # where too few beats are known to give one
_EARLY = 0.1  # of a beat: a first note this early is on the first beat
_PAUSE = 1.7  # a beat this many times as slow as its neighbours has a fermata
_NEIGHBOURS = 3  # beats on each side
_SAME_BEAT_S = 0.002


@dataclass(frozen=True, eq=False)
class Grid:
    """Bars, and the times at which their ticks fall.

    Attributes:
        ticks, times_s: Points from the first bar's start to the last one's end, between which
            the tempo is steady.
        swing: Where in the beat an off-beat quaver is played.
        is_stated: Whether the bars and tempos are a MIDI file's, whose start is then tick 0.
    """

    bars: tuple[Bar, ...]
    ticks: Floats
    times_s: Floats
    swing: float = STRAIGHT
    is_stated: bool = False

    def ticks_at(self, times_s: Floats) -> Floats:
        """Times as ticks, not rounded."""
        return np.interp(times_s, self.times_s, self.ticks)

    def seconds_at(self, ticks: Floats | Integers) -> Floats:
        """Ticks as times."""
        return np.interp(ticks, self.ticks, self.times_s)

    @cached_property
    def beats(self) -> Integers:
        """The tick of each beat, and of the end. An upbeat's first may lie before its start."""
        ranges = (range(bar.end - bar.beat, bar.start - bar.beat, -bar.beat) for bar in self.bars)
        return np.array([*(tick for own in ranges for tick in reversed(own)), self.bars[-1].end])

    def bar_at(self, tick: float) -> Bar:
        """The bar that holds a tick, or the nearest."""
        return self.bars[max(bisect_right(self.bars, tick, key=attrgetter("start")) - 1, 0)]

    def beat_at(self, tick: float) -> tuple[int, int]:
        """The start and the end of the beat that holds a tick."""
        bar = self.bar_at(tick)
        start = bar.downbeat + int((tick - bar.downbeat) // bar.beat) * bar.beat
        return start, start + bar.beat

    def nearest(self, times_s: Floats) -> Integers:
        """The tick of the half beat, or in compound time the third, that is nearest each time."""
        found = []
        for tick in self.ticks_at(times_s).tolist():
            bar = self.bar_at(tick)
            step = bar.beat // (3 if bar.metre.is_compound else 1 if bar.beat < CROTCHET else 2)
            found.append(max(bar.downbeat + step * round((tick - bar.downbeat) / step), bar.start))
        return np.array(found, np.int64)

    def written_bars(self, first_tick: int, last_tick: int) -> tuple[Bar, ...]:
        """The bars of a score whose first note begins, and whose last ends, at these ticks.

        If half of the first bar is silent, or the beats begin within it, it becomes an upbeat.
        """
        first = self.bar_at(first_tick)
        later = (bar for bar in self.bars if first.start < bar.start < last_tick)
        is_plain = (first_tick - first.downbeat) % SEMIQUAVER == 0
        start = first_tick if is_plain else max(self.beat_at(first_tick)[0], first.start)
        is_late = 2 * (start - first.downbeat) >= ticks_of(first.metre)
        if not first.is_upbeat and (is_late or first.number < 1):
            first = replace(first, start=start, missing=start - first.start)
        return first, *later

    @cached_property
    def crotchets_s(self) -> Floats:
        """How long a crotchet lasts in each beat."""
        ticks = np.maximum(self.beats, self.bars[0].start)
        return CROTCHET * np.diff(self.seconds_at(ticks)) / np.diff(ticks)

    @cached_property
    def fermatas(self) -> tuple[int, ...]:
        """The tick at which each held beat ends. The fermata is for what sounds just before it."""
        is_held = self.crotchets_s > _PAUSE * running_median(self.crotchets_s, _NEIGHBOURS)
        return tuple(self.beats[1:][is_held].tolist())

    def tempo_marks(self, bars: Sequence[Bar]) -> tuple[TempoMark, ...]:
        """The marks of a score that has these bars: one at its start, and one at each change."""
        return (TempoMark(bars[0].start, 60 / float(np.median(self.crotchets_s))),)


def grid_around(beats: Beats, markings: Markings, start_s: float, end_s: float) -> Grid:
    """The bars that the beats make, carried on to reach from ``start_s`` past ``end_s``."""
    if beats.is_stated and markings.tempos:
        grid = _stated(TempoMap.stated(markings), beats, max((end_s, *beats.times_s[-1:])))
        nearest_s = grid.seconds_at(grid.nearest(np.array(beats.times_s)))
        if np.allclose(nearest_s, beats.times_s, rtol=0, atol=_SAME_BEAT_S):
            return grid
    carried, added = _carried_on(beats, start_s, end_s)
    *played, _ = bars_of(carried, markings, None)
    number = 1 - carried.positions[:added].count(1)
    bars: list[Bar] = []
    for each in played:
        start, metre = bars[-1].end if bars else 0, each.metre.of_bar(len(each.beats_s))
        bars.append(Bar(number + len(bars), start, start + ticks_of(metre), metre))
    ticks = [
        bar.start + (bar.end - bar.start) * beat / len(each.beats_s)
        for bar, each in zip(bars, played, strict=True)
        for beat in range(len(each.beats_s))
    ]
    return Grid(
        tuple(bars), np.array([*ticks, bars[-1].end]), np.array(carried.times_s), beats.swing
    )


def _stated(tempo_map: TempoMap, beats: Beats, end_s: float) -> Grid:
    """A file's own bars, from its start, numbered as its ``beats`` are."""
    downbeats_s = (t for t, place in zip(beats.times_s, beats.positions, strict=True) if place == 1)
    one, last = CROTCHET * tempo_map.quarters_at(np.array([next(downbeats_s, end_s), end_s]))
    bars = list(takewhile(lambda bar: bar.start <= last + CROTCHET, tempo_map.bars()))
    before = sum(bar.start < one - 1 for bar in bars)
    bars = [replace(bar, number=number) for number, bar in enumerate(bars, 1 - before)]
    changes = (quarter for quarter, _ in tempo_map.tempi if quarter * CROTCHET < bars[-1].end)
    quarters = np.array([*changes, bars[-1].end / CROTCHET])
    return Grid(tuple(bars), CROTCHET * quarters, tempo_map.seconds_at(quarters), beats.swing, True)


def _carried_on(beats: Beats, start_s: float, end_s: float) -> tuple[Beats, int]:
    """Beats from a downbeat before the start to one after the end, and how many were put first."""
    times_s, places = list(beats.times_s or [start_s]), list(beats.positions or [1])
    size = beats.metre.beats
    intervals_s = [b - a for a, b in pairwise(times_s)] or [_USUAL_PERIOD_S]
    first_s, last_s = (float(np.median(some)) for some in (intervals_s[:5], intervals_s[-5:]))
    # The beats to add at each end: enough to cover the notes, and then to complete a bar.
    before = max(int(np.ceil((times_s[0] - start_s) / first_s - _EARLY)), 0)
    before += (places[0] - 1 - before) % size
    after = max(int(np.ceil((end_s - times_s[-1]) / last_s)), 0) + 1
    after += -(places[-1] - 1 + after) % size
    back, on = np.arange(-before, 0), np.arange(1, after + 1)
    all_places = np.r_[(places[0] - 1 + back) % size + 1, places, (places[-1] - 1 + on) % size + 1]
    all_places[0] = 1
    all_s = np.r_[times_s[0] + back * first_s, times_s, times_s[-1] + on * last_s]
    return replace(beats, times_s=(*all_s.tolist(),), positions=(*all_places.tolist(),)), before
