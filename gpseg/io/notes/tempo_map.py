"""The tempo map that makes a MIDI file's bars follow the beats of a performance."""

from collections.abc import Sequence

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.music.metre import Metre
from gpseg.music.tempo_map import LONGEST_QUARTER_US, TempoMap
from gpseg.music.written_time import CROTCHET, Bar

_SLACK_S = 0.002  # a tempo is kept while it puts the beats this near to their times
_LEAST_LEAD_IN = 0.3  # of a beat: a shorter time before the first beat is made part of that beat


def following(bars: Sequence[Bar], times_s: Floats) -> tuple[TempoMap, int]:
    """The map in which whole bars' beats fall at those times, and the tick at which it begins.

    The file starts with the recording. So beats are added to fill the time before the first bar,
    or taken from the first bar if it began before the recording did; that bar is then a short one.
    """
    from_zero_s, added = _beats_from_zero(times_s, bars[0].metre.beats)
    lead_in = (bars[0].start - back * bars[0].beat for back in range(added, 0, -1))
    ticks = [*lead_in, *(beat for bar in bars for beat in bar.beats), bars[-1].end]
    ticks = ticks[max(-added, 0) :]
    quarters = [(tick - ticks[0]) / CROTCHET for tick in ticks]
    return TempoMap(_tempi(from_zero_s, quarters), _metres(bars, ticks[0])), ticks[0]


def _beats_from_zero(times_s: Floats, bar_beats: int) -> tuple[Floats, int]:
    """The beats made to begin at time 0, and how many that added. Any taken away count below 0."""
    period_s = times_s[1] - times_s[0]
    if times_s[0] > _LEAST_LEAD_IN * period_s:
        added = max(round(times_s[0] / period_s), 1)
        if added > bar_beats:
            added = bar_beats * round(added / bar_beats)
        return np.append(np.linspace(0, times_s[0], added, endpoint=False), times_s), added
    first = min(int(np.searchsorted(times_s, _LEAST_LEAD_IN * period_s, "right")), len(times_s) - 1)
    return np.append(0, times_s[first:]), 1 - first


def _tempi(times_s: Floats, quarters: Sequence[float]) -> tuple[tuple[float, int], ...]:
    """The changes of tempo that put these counts of quarter notes at these times.

    Each tempo lasts for as long as any one can keep all of its beats within `_SLACK_S`.
    """
    tempi, beats_s = [], times_s.tolist()
    first, now_s, count = 0, 0.0, min(len(quarters), len(times_s))
    while first < count - 1:
        last, shortest_s, longest_s = first, -np.inf, np.inf  # that a quarter note may be
        while last < count - 1:
            length, left_s = quarters[last + 1] - quarters[first], beats_s[last + 1] - now_s
            if not shortest_s <= left_s / length <= longest_s:
                break
            shortest_s = max(shortest_s, (left_s - _SLACK_S) / length)
            longest_s = min(longest_s, (left_s + _SLACK_S) / length)
            last += 1
        length = quarters[last] - quarters[first]
        length_us = min(max(round((beats_s[last] - now_s) * 1e6 / length), 1), LONGEST_QUARTER_US)
        tempi.append((quarters[first], length_us))
        first, now_s = last, now_s + length * length_us / 1e6
    return tuple(tempi)


def _metres(bars: Sequence[Bar], origin: int) -> tuple[tuple[float, Metre], ...]:
    """The changes of time signature in a file that begins at the tick ``origin``."""
    first, changes = bars[0], []
    if origin < first.start:
        beats = min((first.start - origin) // first.beat, first.metre.beats)
        changes.append((0.0, first.metre.of_bar(beats)))
    for bar in (bar for bar in bars if bar.end > origin):
        start = max(bar.start, origin)
        metre = bar.metre.of_bar((bar.end - start) // bar.beat)
        if not changes or metre != changes[-1][1]:
            changes.append(((start - origin) / CROTCHET, metre))
    return tuple(changes) or ((0, first.metre),)
