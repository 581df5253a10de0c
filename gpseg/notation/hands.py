"""A keyboard's notes shared between two hands, at a split point that moves as little as it can.

The split at each chord is the cheapest path under the costs below.
"""

import numpy as np

from gpseg.dsp.arrays import Floats, Integers, Mask
from gpseg.dsp.roll import Roll
from gpseg.dsp.viterbi import cheapest_path

SPLITS = np.arange(43, 80)  # the right hand takes this pitch and all above it

_MIDDLE_C = 60
_EASY_SEMITONES, _WIDEST_SEMITONES = 7, 14  # a hand's span at rest, and at full stretch
_NEAR_S = 0.3  # a hand cannot move far between notes that are this close in time
_NEAR_NOTES = 12  # the most such notes that count on each side of a chord
_SPREAD_COST = 0.12  # for each semitone that one hand's near notes span beyond an easy reach
_REACH_COST = 4.0  # for each semitone that one hand's chord spans beyond the widest
_CLOSE_COST = 1.0  # of a split between notes a tone apart; it falls as their distance grows
_AWAY_COST = 0.006  # for each squared semitone that a hand's note lies across middle C
_MOVE_COST = 0.12  # for each semitone that the split moves


def share_hands(roll: Roll) -> Integers:
    """For each note, 0 for the right hand or 1 for the left."""
    chords = roll.chords()
    firsts = np.flatnonzero(np.diff(chords, prepend=-1))
    times_s = roll.onsets_s[firsts]
    starts = np.maximum(np.searchsorted(roll.onsets_s, times_s - _NEAR_S), firsts - _NEAR_NOTES)
    stops = np.append(firsts[1:], len(roll))
    ahead = np.minimum(np.searchsorted(roll.onsets_s, times_s + _NEAR_S), stops + _NEAR_NOTES)

    right, left, _ = _spans(roll.pitches, firsts, stops)
    costs = _REACH_COST * sum(np.maximum(span - _WIDEST_SEMITONES, 0) for span in (right, left))
    right, left, gap = _spans(roll.pitches, starts, np.maximum(ahead, stops))
    costs += _SPREAD_COST * sum(np.maximum(span - _EASY_SEMITONES, 0) for span in (right, left))
    costs += _CLOSE_COST * 2 / np.maximum(gap, 2)
    above = (roll.pitches - _MIDDLE_C + 0.5)[:, None]
    is_astray = (roll.pitches[:, None] >= SPLITS) != (above > 0)
    costs += _AWAY_COST * np.add.reduceat(is_astray * (above**2 + 4), firsts)
    path = cheapest_path(costs, _MOVE_COST * np.abs(SPLITS[:, None] - SPLITS))
    return (roll.pitches < SPLITS[path][chords]).astype(np.int64)


def _spans(pitches: Integers, starts: Integers, stops: Integers) -> tuple[Floats, Floats, Floats]:
    """For each run of notes and each split: the two hands' spans, and the gap between them."""
    edges = np.column_stack([starts, stops]).ravel()
    column = np.append(pitches, 0).astype(np.float32)[:, None]

    def extremes(is_taken: Mask) -> tuple[Floats, Floats]:
        lowest = np.minimum.reduceat(np.where(is_taken, column, np.inf), edges)[::2]
        return lowest, np.maximum.reduceat(np.where(is_taken, column, -np.inf), edges)[::2]

    right_low, right_high = extremes(column >= SPLITS)
    left_low, left_high = extremes(column < SPLITS)
    return right_high - right_low, left_high - left_low, right_low - left_high
