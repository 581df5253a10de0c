"""Onsets moved to a grid, whose fineness is chosen beat by beat by fit against complexity.

As in the thesis's choice of notes, the cost is a negative log likelihood plus a price for each
thing that must be written. The prices are then lowered for the divisions that the piece has shown
that it uses, and the choice is made again.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from gpseg.dsp.arrays import Floats, Integers, Mask
from gpseg.dsp.roll import Roll
from gpseg.dsp.running import running_median
from gpseg.dsp.viterbi import cheapest_path
from gpseg.music.bars import STRAIGHT
from gpseg.notation.entered import are_entered, nearest_ends, place_entered
from gpseg.notation.grid import Grid

Manner = Literal["struck", "soft", "sung"]  # how notes begin; bowed and blown ones are soft

# The price of dividing a beat in so many, in nats.
SIMPLE_PRICES = {1: 0.0, 2: 1.0, 4: 3.2, 3: 4.5, 6: 7.5, 8: 8.0}
COMPOUND_PRICES = {1: 0.0, 3: 1.0, 6: 4.0, 12: 9.0}

# An onset's deviation has a part in seconds, greater for a soft attack, and a part in beats.
_TIMING_S = {"struck": 0.025, "soft": 0.055, "sung": 0.055}
_TIMING_BEATS = 0.035
_DEGREES = 6  # of Student's t, so that one stray onset does not force a fine grid
_MERGE_PRICE = 6.0  # of writing two successive chords as one
_CHANGE_PRICE = 1.0  # of going between triplets and plain notes
_FINEST_S = 0.055  # no grid is finer than anyone plays
_EARLY = 0.06  # of a beat: a chord this early is counted with the next beat
_PRIOR_BEATS = 12  # the prices weigh as much as this many of the piece's own beats


@dataclass(frozen=True, eq=False)
class Timing:
    """Where notes fall in written time, in ticks, with one entry for each note.

    Attributes:
        releases: Where each stops sounding, not rounded.
        ends: The nearest place to that at which a note can be written to end, after its start.
        is_exact: Whether it was entered and not played, so that its end is meant as it stands.
    """

    starts: Integers
    releases: Floats
    ends: Integers
    is_exact: Mask


def quantise(
    roll: Roll, grid: Grid, manner: Manner = "struck", staves: Integers | None = None
) -> Timing:
    """The places of all one player's notes. Each of the ``staves`` may divide a beat in its way."""
    staves = np.zeros(len(roll), np.int64) if staves is None else staves
    starts, ends = np.zeros((2, len(roll)), np.int64)
    onsets, releases = grid.ticks_at(roll.onsets_s), grid.ticks_at(roll.offsets_s)
    is_exact = bool(len(roll)) and are_entered(onsets, grid)
    chords = roll.chords()
    for own in (staves == staff for staff in np.unique(staves)):
        if is_exact:
            starts[own] = place_entered(onsets[own], grid)
        else:
            numbers, owners = np.unique(chords[own], return_inverse=True)
            times_s = roll.chord_times_s(chords)[numbers]
            starts[own] = _ticks(times_s, grid, _TIMING_S[manner])[owners]
        starts[own] = starts[own].clip(grid.bars[0].start)
        ends[own] = nearest_ends(starts[own], onsets[own], releases[own], grid, is_exact)
    return Timing(starts, releases, ends, np.full(len(roll), is_exact))


def _ticks(times_s: Floats, grid: Grid, timing_s: float) -> Integers:
    """The tick of each of a staff's chords, which are in order of time."""
    is_compound = grid.bars[len(grid.bars) // 2].metre.is_compound
    prices = COMPOUND_PRICES if is_compound else SIMPLE_PRICES
    divisions = np.array(list(prices))
    places = np.interp(grid.ticks_at(times_s), grid.beats, np.arange(len(grid.beats)))
    # Each chord belongs to one beat. The tables below are (chords, divisions).
    owners = np.minimum(places + _EARLY, len(grid.beats) - 2).astype(int)
    used, owned = np.unique(owners, return_inverse=True)
    periods_s = running_median(np.diff(grid.seconds_at(grid.beats)), 3)
    phases, period_s = (places - owners)[:, None], periods_s[owners, None]

    slots = np.rint(phases * divisions).clip(0, divisions)
    misses = phases - slots / divisions
    if grid.swing != STRAIGHT:
        targets, halves = np.array([0, grid.swing, 1]), list(prices).index(2)
        nearest = np.abs(phases - targets).argmin(axis=1)
        slots[:, halves], misses[:, halves] = nearest, phases[:, 0] - targets[nearest]
    ticks = grid.beats[owners, None] + np.diff(grid.beats)[owners, None] * slots / divisions
    ticks = ticks.round().astype(np.int64)

    deviation = np.hypot(timing_s / period_s, _TIMING_BEATS)
    costs = (_DEGREES + 1) / 2 * np.log1p((misses / deviation) ** 2 / _DEGREES)
    costs[:-1] += _MERGE_PRICE * (ticks[:-1] == ticks[1:])
    costs[(period_s / divisions < _FINEST_S) & (divisions > 1)] = np.inf
    misfit = np.add.reduceat(costs, np.searchsorted(owners, used))

    is_triple = divisions % 3 == 0
    is_plain = ~is_triple & (divisions > 1)
    changes = _CHANGE_PRICE * (np.outer(is_triple, is_plain) | np.outer(is_plain, is_triple))
    price = np.array(list(prices.values()))
    counts = np.bincount(cheapest_path(misfit + price, changes), minlength=len(price))
    learned = -np.log(counts + _PRIOR_BEATS * np.exp(-price))
    chosen = np.array(cheapest_path(misfit + (price + learned) / 2, changes))
    return np.maximum.accumulate(ticks[np.arange(len(ticks)), chosen[owned]])
