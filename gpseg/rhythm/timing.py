"""The exact times of beats that have been chosen: on their onsets, or as even as a click."""

from collections.abc import Iterator

import numpy as np

from gpseg.dsp.arrays import Floats, Mask, true_runs
from gpseg.dsp.roll import TOGETHER_S
from gpseg.dsp.running import running_median

_LEAST_EVEN_BEATS = 16  # that show a click
_DRIFT_S = 0.018  # a player with no click strays further than this from any straight line
_SCATTER_S = 0.012  # and the median beat of one who has a click is no further off than this
_SLIP_S = 0.08  # nor the worst than this
_SAME_OCTAVES = 0.08  # two tempos are the same if they differ by less of an octave than this
_LONGEST_BREAK_S = 45
_SMOOTHING_BEATS = 4  # each way, over which a drift is told from one late note


def settled(times_s: Floats, is_heard: Mask, onsets_s: Floats) -> Floats:
    """Each beat moved to the mean of the onsets beside it. Beats in a rest are spaced evenly."""
    firsts, stops = np.searchsorted(onsets_s, [times_s - TOGETHER_S, times_s + TOGETHER_S])
    sums_s, is_struck = np.r_[0, np.cumsum(onsets_s)], stops > firsts
    means_s = (sums_s[stops] - sums_s[firsts]) / np.maximum(stops - firsts, 1)
    numbers = np.arange(len(times_s))
    is_known = is_struck | is_heard | (numbers == 0) | (numbers == numbers[-1])
    return np.interp(numbers, numbers[is_known], np.where(is_struck, means_s, times_s)[is_known])


def straightened(times_s: Floats) -> Floats:
    """The beats, with each stretch that was played to a click made exactly even."""
    return np.concatenate([own_s for own_s, _ in _stretches(times_s)])


def at_one_level(times_s: Floats, odds: Floats) -> Floats:
    """The beats, with any passage that is counted at half or double the usual tempo put right.

    Of a passage at double the tempo, the alternate beats that have the better ``odds`` stay.
    """
    lengths_s = np.diff(times_s)
    in_order_s = np.sort(lengths_s)
    usual_s = in_order_s[np.searchsorted(np.cumsum(in_order_s), lengths_s.sum() / 2)]
    octaves = np.log2(running_median(lengths_s, _SMOOTHING_BEATS) / usual_s)
    is_slow = (abs(octaves - 1) < _SAME_OCTAVES) & (lengths_s > 1.5 * usual_s)
    is_kept = np.ones(len(times_s), bool)
    for first, stop in true_runs(abs(octaves + 1) < _SAME_OCTAVES):
        is_kept[
            first + int(odds[first:stop:2].mean() > odds[first + 1 : stop + 1 : 2].mean()) : stop
            + 1 : 2
        ] = False
    return np.union1d(times_s[is_kept], (times_s[1:] - lengths_s / 2)[is_slow])


def carried_through(times_s: Floats) -> Floats:
    """The beats, with a click carried across any passage that seems to leave it and come back.

    So a long stretch of off-beats, or a break with no beat at all, does not shift the bars.
    """
    clicks = [own_s for own_s, is_even in _stretches(times_s) if is_even]
    while clicks:
        before_s = clicks.pop(0)
        last_s, period_s = before_s[-1], before_s[1] - before_s[0]
        for skipped, after_s in enumerate(clicks):
            if after_s[0] > last_s + _LONGEST_BREAK_S:
                break
            counts = np.rint(((opening_s := after_s[:_LEAST_EVEN_BEATS]) - last_s) / period_s)
            if abs(last_s + counts * period_s - opening_s).max() < TOGETHER_S:
                is_kept = (times_s < last_s + period_s / 4) | (times_s > after_s[0] - period_s / 4)
                across_s = np.linspace(last_s, after_s[0], int(counts[0]) + 1)[1:-1]
                times_s, clicks = np.union1d(times_s[is_kept], across_s), clicks[skipped:]
                break
    return times_s


def _stretches(times_s: Floats) -> Iterator[tuple[Floats, bool]]:
    """Each stretch in turn, and whether it is even. A long uneven one is cut at its bend."""
    waiting = [times_s]
    while waiting:
        if len(own_s := waiting.pop()) < _LEAST_EVEN_BEATS:
            yield own_s, False
            continue
        misses_s = own_s - (line_s := _line(own_s))
        drift_s = running_median(misses_s, _SMOOTHING_BEATS)[1:-1]
        is_close = np.median(abs(misses_s)) < _SCATTER_S and abs(misses_s).max() < _SLIP_S
        if is_close and abs(drift_s).max() < _DRIFT_S:
            yield line_s, True
        else:
            bends_s = abs(own_s - np.linspace(own_s[0], own_s[-1], len(own_s)))
            waiting += np.split(own_s, [max(int(bends_s.argmax()), 1)])[::-1]


def _line(times_s: Floats) -> Floats:
    numbers = np.arange(len(times_s))
    return np.polyval(np.polyfit(numbers, times_s, 1), numbers)
