"""Where a score marks a new tempo, and where a fermata. The constants were set by trial."""

from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gpseg.dsp.arrays import Floats, Integers
from gpseg.dsp.viterbi import cheapest_path
from gpseg.music.written_time import CROTCHET, Bar, TempoMark

_HELD = 1.7  # a beat this many times as slow as those on both sides is held
_NEIGHBOURS = 5  # beats on each side
_WAIT = 1.3  # a held beat has no onset for this many usual beats

# Tempos are compared by the natural logarithm of their ratio.
_SAME, _SUDDEN = 0.002, 0.18  # a stated change of this much is marked even for one bar
_RUBATO, _FARTHEST = 0.08, 0.6  # a bar costs its distance from its mark between these
_LEAST_CHANGE, _STEP = 0.12, 0.03
_MARK_PRICE = 2.0


def held_beats(ticks: Integers, times_s: Floats, onsets_s: Floats) -> tuple[int, ...]:
    """The tick at which each pause ends, given the edges of the beats."""
    lengths = np.diff(ticks)
    ticks_s = np.diff(times_s) / lengths
    usual_s = np.median(ticks_s)
    # Past the last beat nothing is slow, so that a closing pause need only differ from before.
    padded = np.r_[[usual_s] * _NEIGHBOURS, ticks_s, [0] * _NEIGHBOURS]
    sides = np.median(sliding_window_view(padded, _NEIGHBOURS), axis=1)
    around_s = np.maximum(sides[: len(lengths)], sides[_NEIGHBOURS + 1 :])
    ends = []
    for beat in np.flatnonzero(ticks_s > _HELD * around_s):
        first, stop = np.searchsorted(onsets_s, times_s[beat : beat + 2])
        wait_s = np.diff(np.r_[times_s[beat], onsets_s[first:stop], times_s[beat + 1]]).max()
        if wait_s > _WAIT * around_s[beat] * min(lengths[beat], CROTCHET):
            ends.append(int(ticks[beat + 1]))
    return tuple(ends)


def tempo_marks(
    bars: Sequence[Bar], ticks: Integers, times_s: Floats, is_stated: bool
) -> tuple[TempoMark, ...]:
    """A mark for the first bar and for each later change, given the edges of the beats."""
    paces = np.log(60 * np.diff(ticks) / CROTCHET / np.diff(times_s))
    firsts = np.searchsorted(ticks[1:-1], [bar.start for bar in bars], "right")
    stops = np.searchsorted(ticks[:-1], [bar.end for bar in bars])
    # The upper median is a tempo that the bar has, and is not lowered by a pause.
    tempos = np.array(
        [np.sort(paces[a:b])[(b - a) // 2] for a, b in zip(firsts, stops, strict=True)]
    )
    is_steady = is_stated and 2 * np.sum(abs(np.diff(tempos)) < _SAME) >= len(bars) - 2
    starts = _stated_changes(tempos, bars[0].is_upbeat) if is_steady else _played_changes(tempos)
    marks = []
    for start, stop in pairwise([*starts, len(bars)]):
        tempo = np.median(paces[firsts[start] : stops[stop - 1]])
        if is_steady:
            tempo = tempos[min(start + bars[start].is_upbeat, stop - 1)]
        marks.append(TempoMark(bars[start].start, round(float(np.exp(tempo)), 2)))
    return tuple(marks)


def _stated_changes(tempos: Floats, has_upbeat: bool) -> list[int]:
    """The bars at which a new tempo is set that lasts, unlike the steps of a ritardando."""
    first = min(int(has_upbeat), len(tempos) - 1)
    edges = [*(first + 1 + np.flatnonzero(abs(np.diff(tempos[first:])) >= _SAME)), len(tempos)]
    starts, marked = [0], tempos[first]
    for start, stop in pairwise(edges):
        change = abs(tempos[start] - marked)
        is_sudden = abs(tempos[start] - tempos[start - 1]) > _SUDDEN and stop < len(tempos)
        if change > 5 * _SAME and (stop - start > 1 or is_sudden):
            starts.append(int(start))
            marked = tempos[start]
    return starts


def _played_changes(tempos: Floats) -> list[int]:
    """The bars at which a player moves to a clearly different tempo, and keeps to it."""
    levels = np.arange(tempos.min(), tempos.max() + _STEP, _STEP)
    costs = np.clip(abs(tempos[:, None] - levels), _RUBATO, _FARTHEST)
    costs += abs(tempos[:, None] - levels) / 100  # so that a change is marked at its own bar
    apart = abs(levels[:, None] - levels)
    moves = np.select([apart == 0, apart < _LEAST_CHANGE], [0, np.inf], _MARK_PRICE)
    runs = groupby(enumerate(cheapest_path(costs, moves)), lambda step: step[1])
    return [next(run)[0] for _, run in runs]
