"""The places of notes that were entered in a sequencer or a notation program, and not played.

Each beat is given the simplest division that holds its onsets exactly. Only what none can hold,
such as the notes of a spread chord, is moved. Ends are placed likewise, and so are those of played
notes, none of which counts as exact. The prices are in nats, and were set by trial.
"""

import numpy as np

from gpseg.dsp.arrays import Floats, Integers, Mask
from gpseg.music.bars import STRAIGHT
from gpseg.music.written_time import CROTCHET, FINEST, SEMIQUAVER
from gpseg.notation.grid import Grid

_DIVISIONS = np.array([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 15, 16, 18, 20, 24, 28, 32, 36, 48])
_EXACT = CROTCHET / 400  # a little over one tick of most files
_ROUNDED = CROTCHET / 90  # the same for the coarsest, whose tuplets are this far out
_MOST = 0.45  # of the onsets, of which a seventh would be exact by chance
_PRICE = 1.3  # of a division, for each unit of its logarithm
_ODD_PRICE = 2.0  # of a division in fives or sevens
_MOVE_PRICE, _MOVE_TICKS = 2.5, CROTCHET / 16  # of moving an onset, and how far costs 1 more
_PLAIN_MOVE_PRICE = 20.0  # of moving one that lies exactly on a short value or a triplet
_GATES = (1.0, 0.95, 0.9, 0.85, 0.8)  # programs sound these shares of a note's written length
# The divisions of a plain and of a dotted beat at which a note may end, and the prices of ending
# where another note starts and at each of those.
_END_DIVISIONS = np.array([[1, 2, 4, 3, 8, 6, 16], [1, 3, 6, 2, 12, 9, 24]])
_END_PRICES = np.array([0, 0, 0.4, 0.9, 2.0, 1.6, 2.4, 2.4])


def are_entered(onsets: Floats, grid: Grid) -> bool:
    """Whether most of some onsets, in ticks, lie exactly where notes are written.

    Those on beats count for little, since the beats may have been laid on a player's notes.
    """
    if not grid.is_stated or grid.swing != STRAIGHT:
        return False
    distinct = np.unique(onsets.round())
    phases = distinct - _beats_of(distinct + _EXACT, grid)[1][:, 0]
    is_exact = np.any([_lie_on(phases, CROTCHET // parts) for parts in (5, 6, 7, 8, 9)], axis=0)
    return bool(np.average(is_exact, weights=np.where(phases < _EXACT, 0.1, 1)) >= _MOST)


def place_entered(onsets: Floats, grid: Grid) -> Integers:
    """The written tick of each of a staff's onsets, which are in ticks and in rising order."""
    distinct, owners = np.unique(onsets.round(), return_inverse=True)
    beats, starts, lengths = _beats_of(distinct + _EXACT, grid)
    steps = lengths / _DIVISIONS  # the tables are (onsets, divisions)
    places = starts + steps * np.rint((distinct[:, None] - starts) / steps)
    misses = abs(places - distinct[:, None])
    moved = np.where(_are_plain(distinct - starts[:, 0]), _PLAIN_MOVE_PRICE, _MOVE_PRICE)[:, None]
    is_odd = (_DIVISIONS % 5 == 0) | (_DIVISIONS % 7 == 0)
    costs = np.select([misses < _EXACT, is_odd & (misses < _ROUNDED)], [0, moved / 10], moved)
    costs += misses / _MOVE_TICKS
    costs[(steps % 1 > 0) | ((steps < FINEST * 2 / 3) & (_DIVISIONS > 1))] = np.inf
    _, firsts, own = np.unique(beats, return_index=True, return_inverse=True)
    totals = np.add.reduceat(costs, firsts) + _PRICE * np.log(_DIVISIONS) + _ODD_PRICE * is_odd
    chosen = places[np.arange(len(places)), totals.argmin(axis=1)[own]]
    return chosen.round().astype(np.int64)[owners]


def nearest_ends(
    starts: Integers, onsets: Floats, releases: Floats, grid: Grid, is_exact: bool
) -> Integers:
    """Where a staff's notes are written to end, given where they start, and sound from and to.

    A program may sound every note a little short, so the lengths are first restored by the share
    that makes most of them exact. An end then goes to a plain place, or where a note starts.
    """
    onward = np.append(np.unique(starts), grid.bars[-1].end)
    own, firsts, _ = _beats_of(starts.astype(float), grid)
    units = np.diff(grid.beats)  # the longest step on which all the starts of each beat lie
    np.gcd.at(units, own, starts - firsts[:, 0])

    def candidates(ends: Floats) -> Floats:
        beats, first, length = _beats_of(ends, grid)
        is_dotted = length // FINEST % 3 == 0
        steps = length / np.where(is_dotted, _END_DIVISIONS[1], _END_DIVISIONS[0])
        steps = np.where(steps < FINEST, length, steps)
        # A beat in fives, sevens or nines has no values for any other place.
        steps = np.where(units[beats, None] % (FINEST // 3), units[beats, None], steps)
        later = np.searchsorted(onward[:-1], ends - _ROUNDED)
        return np.c_[onward[later], first + steps * np.rint((ends[:, None] - first) / steps)]

    def count_exact(ends: Floats) -> int:
        return int((abs(candidates(ends)[:, :5] - ends[:, None]) < _ROUNDED).any(axis=1).sum())

    gates = _GATES if is_exact else _GATES[:1]
    restored = max((onsets + (releases - onsets) / gate for gate in gates), key=count_exact)
    places = np.c_[candidates(restored), candidates(releases)]
    targets = np.repeat(np.c_[restored, releases], places.shape[1] // 2, axis=1)
    misses, lengths = places - targets, (releases - onsets)[:, None]
    # A note is more often cut short than held too long.
    moves = _MOVE_PRICE + np.maximum(misses, -3 * misses) / (0.15 * lengths + FINEST)
    slack = np.tile(np.r_[_ROUNDED, [2 * _EXACT] * _END_DIVISIONS.shape[1]], 2)
    costs = np.where(is_exact & (abs(misses) < slack), 0, moves)
    costs += np.r_[_END_PRICES, _END_PRICES + 1]
    # A third of a plain note, where no tuplet begins within a crotchet, is a staccato.
    odd = onward[onward % FINEST > 0]
    before, by_end = (
        np.searchsorted(odd, ticks) for ticks in (starts - CROTCHET, releases + CROTCHET)
    )
    costs[(places % FINEST > 0) & (before == by_end)[:, None]] = np.inf
    costs[(places <= starts[:, None]) | (places % 1 > 0)] = np.inf
    ends = places[np.arange(len(places)), costs.argmin(axis=1)]
    fallback = starts + units[own]
    return np.where(ends > starts, ends, fallback).astype(np.int64)


def _beats_of(ticks: Floats, grid: Grid) -> tuple[Integers, Integers, Integers]:
    """The number of the beat that holds each tick and, as columns, its start and its length."""
    beats = grid.beat_numbers(ticks)
    return beats, grid.beats[beats, None], np.diff(grid.beats)[beats, None]


def _are_plain(ticks: Floats) -> Mask:
    return _lie_on(ticks, SEMIQUAVER // 2) | _lie_on(ticks, CROTCHET // 6)


def _lie_on(ticks: Floats, step: int) -> Mask:
    return abs(ticks - step * np.rint(ticks / step)) < _EXACT
