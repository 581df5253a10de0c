"""Whole bars around a piece's notes, and the map between seconds and written time."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise, takewhile
from operator import attrgetter

import numpy as np

from gpseg.dsp.arrays import Floats, Integers
from gpseg.music.bars import STRAIGHT, Beats, Markings, bars_of
from gpseg.music.tempo_map import TempoMap
from gpseg.music.written_time import CROTCHET, SEMIQUAVER, Bar, TempoMark, ticks_of
from gpseg.notation.tempo import held_beats, tempo_marks

_USUAL_PERIOD_S = 0.5  # where too few beats are known to give one
_EARLY = 0.1  # of a beat: a first note this early is on the first beat
_SAME_BEAT_S = 0.002


@dataclass(frozen=True, eq=False)
class Grid:
    """Bars, and the times at which their ticks fall.

    Attributes:
        ticks, times_s: Points from the first bar's start to the last one's end, between which
            the tempo is steady.
        swing: Where in the beat an off-beat quaver is played.
        is_stated: Whether the bars and tempos are a MIDI file's, whose start is then tick 0.
        onsets_s: When the piece's notes and hits begin, in rising order.
        end_s: When the last of them ends.
    """

    bars: tuple[Bar, ...]
    ticks: Floats
    times_s: Floats
    swing: float = STRAIGHT
    is_stated: bool = False
    onsets_s: Floats = field(default_factory=lambda: np.zeros(0))
    end_s: float = math.inf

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

    def beat_numbers(self, ticks: Floats | Integers) -> Integers:
        """For each tick, the index in `beats` of the beat that holds it, or of the nearest."""
        return np.searchsorted(self.beats[1:-1], ticks, "right")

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
        is_plain = (first_tick - first.downbeat) % (SEMIQUAVER // 2) == 0
        start = first_tick if is_plain else max(self.beat_at(first_tick)[0], first.start)
        is_late = 2 * (start - first.downbeat) >= ticks_of(first.metre)
        if not first.is_upbeat and (is_late or first.number < 1):
            first = replace(first, start=start, missing=start - first.start)
        return first, *later

    @cached_property
    def fermatas(self) -> tuple[int, ...]:
        """The tick at which each held beat ends. The fermata is for what sounds just before it."""
        return held_beats(*self._sounding_beats, self.onsets_s)

    def tempo_marks(self, bars: Sequence[Bar]) -> tuple[TempoMark, ...]:
        """The marks of a score that has these bars: one at its start, and one at each change."""
        ticks, times_s = self._sounding_beats
        return tempo_marks(bars, ticks, times_s, self.is_stated)

    @cached_property
    def _sounding_beats(self) -> tuple[Integers, Floats]:
        """The ticks and the times of the beats up to the end of the music."""
        ticks = np.maximum(self.beats, self.bars[0].start)
        times_s = self.seconds_at(ticks)
        count = max(int(np.searchsorted(times_s, self.end_s - _SAME_BEAT_S)) + 1, 2)
        return ticks[:count], times_s[:count]


def grid_around(
    beats: Beats, markings: Markings, start_s: float, end_s: float, onsets_s: Sequence[float] = ()
) -> Grid:
    """The bars that the beats make, carried on to reach from ``start_s`` past ``end_s``.

    Given the piece's ``onsets_s``, a slow beat that is full of notes gets no fermata.
    """
    grid = _bars_around(beats, markings, start_s, end_s)
    return replace(grid, onsets_s=np.sort(onsets_s), end_s=end_s)


def _bars_around(beats: Beats, markings: Markings, start_s: float, end_s: float) -> Grid:
    if beats.is_stated and markings.tempos:
        grid = _stated(TempoMap.stated(markings), beats, max((end_s, *beats.times_s[-1:])))
        starts_s = grid.seconds_at(np.array([bar.start for bar in grid.bars]))
        downbeats_s = np.array(beats.times_s)[np.equal(beats.positions, 1)]
        nearest = np.searchsorted(starts_s[:-1], downbeats_s - _SAME_BEAT_S)
        if np.all(abs(starts_s[nearest] - downbeats_s) < _SAME_BEAT_S):
            return grid
    carried, added = _carried_on(beats, start_s, end_s)
    *played, _ = bars_of(carried, markings, None)
    number = 1 - carried.positions[:added].count(1)
    bars: list[Bar] = []
    for each in played:
        start = bars[-1].end if bars else 0
        bars.append(Bar(number + len(bars), start, start + ticks_of(each.metre), each.metre))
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
    size = beats.metre.numerator if beats.counts_every_note else beats.metre.beats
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
