"""The places of notes that were played or sung: the cheapest path under the costs of `divisions`.

All of a player's notes are placed together, so that the hands agree. The player's delay and
timing error are first measured against the beats.
"""

from functools import lru_cache
from typing import Literal

import numpy as np

from gpseg.base.weights import load_weights
from gpseg.dsp.arrays import Floats, Integers
from gpseg.dsp.beat_fit import fit_to_beats
from gpseg.dsp.roll import Roll
from gpseg.dsp.viterbi import cheapest_path
from gpseg.music.bars import STRAIGHT
from gpseg.music.written_time import FINEST
from gpseg.notation.divisions import PLACES, Chords, Weights
from gpseg.notation.grid import Grid

Manner = Literal["struck", "soft", "sung"]  # how notes begin; bowed and blown ones are soft

_USUAL_ERRORS_S = {"struck": 0.03, "soft": 0.04, "sung": 0.04}  # where it cannot be measured
_MEASURED_NATS = 10
_TOGETHER_S = 0.025  # onsets this close are always one chord; the path joins others
_RINGS_ON_S = 0.08
_EARLY = 0.06  # of a beat: a chord this early is played in the tempo of the next beat
_OFF_BEAT = 0.19  # of a beat
_LOOSE = (0.02,) * 4  # beats, which stand in for the misses of a player who has few off-beats
_SHORTEST_BEAT_S = 0.01
_CHUNK = 512  # chords, whose costs are worked out at once


def place_played(roll: Roll, grid: Grid, manner: Manner) -> Integers:
    """The written tick of each of a player's notes."""
    tables = load_weights("divisions")
    weights = {name: np.array([*table.values()], np.float32) for name, table in tables.items()}
    chords, owners = chords_of(roll, grid, manner)
    places = best_places(chords, weights).clip(0, PLACES * (len(grid.beats) - 1) - 1)
    beats, phases = np.divmod(places, PLACES)
    lengths = np.diff(grid.beats)[beats]
    # A very short beat has no values for its finest divisions.
    ticks, remainders = np.divmod(lengths * phases, PLACES)
    is_too_fine = (remainders > 0) | (3 * lengths * np.gcd(phases, PLACES) < 2 * FINEST * PLACES)
    ticks[is_too_fine] -= ticks[is_too_fine] % FINEST
    return np.maximum.accumulate(grid.beats[beats] + ticks)[owners]


def chords_of(roll: Roll, grid: Grid, manner: Manner) -> tuple[Chords, Integers]:
    """The chords that one or more notes make, and each note's chord."""
    owners = roll.chords(_TOGETHER_S, are_strums_joined=False)
    firsts = np.flatnonzero(np.diff(owners, prepend=-1))
    times_s, beats_s = roll.chord_times_s(owners), grid.seconds_at(grid.beats)
    fit = fit_to_beats(roll.onsets_s, beats_s)
    is_measured = fit.nats > _MEASURED_NATS

    def in_beats(moments_s: Floats) -> Floats:
        ticks = grid.ticks_at(moments_s - is_measured * fit.delay_s)
        return np.interp(ticks, grid.beats, np.arange(len(beats_s)))

    beats, ends_s = in_beats(times_s), np.maximum.reduceat(roll.offsets_s, firsts)
    numbers = np.minimum(beats + _EARLY, len(beats_s) - 2).astype(int)
    bars = np.searchsorted([bar.end for bar in grid.bars[:-1]], grid.beats[numbers], "right")
    is_compound = np.array([bar.metre.is_compound for bar in grid.bars])[bars]
    high, low = (each.reduceat(roll.pitches, firsts) for each in (np.maximum, np.minimum))
    apart = np.minimum(abs(np.diff(high, prepend=0)), abs(np.diff(low, prepend=0)))
    is_held = np.roll(ends_s, 1) - times_s > _RINGS_ON_S
    chords = Chords(
        beats=beats,
        periods_s=np.maximum(np.diff(beats_s)[numbers], _SHORTEST_BEAT_S),
        errors_s=np.full(len(beats), fit.error_s if is_measured else _USUAL_ERRORS_S[manner]),
        looseness=np.full(len(beats), _looseness(beats % 1, grid.swing)),
        swings=np.where(is_compound, STRAIGHT, grid.swing),
        is_compound=is_compound,
        is_sung=np.full(len(beats), manner == "sung"),
        gaps_s=np.diff(times_s, prepend=-np.inf),
        waits=np.diff(beats, append=np.inf),
        lengths=in_beats(ends_s) - beats,
        counts=np.bincount(owners),
        links=np.where(apart == 0, 0, 1 + (apart > 2) + 2 * is_held),
    )
    return chords, owners


def _looseness(phases: Floats, swing: float) -> float:
    """The usual distance of off-beats from plain places. Beats are often laid on the others."""
    off = phases[abs(phases - 0.5) < 0.5 - _OFF_BEAT, None]
    misses = abs(off - np.array([1 / 4, 1 / 3, swing, 2 / 3, 3 / 4])).min(axis=1)
    return float(np.quantile(np.append(misses, _LOOSE), 0.4))


def best_places(chords: Chords, weights: Weights) -> Integers:
    """Each chord's place on the cheapest path, in `PLACES` to a beat."""

    @lru_cache(1)
    def moves_from(first: int) -> Floats:
        return chords[first : first + _CHUNK + 1].move_costs(weights)

    def moves_into(step: int) -> Floats:
        row = (step - 1) % _CHUNK
        return moves_from(step - 1 - row)[row]

    chunks = (chords[first : first + _CHUNK] for first in range(0, len(chords), _CHUNK))
    costs = np.concatenate([chunk.state_costs(weights) for chunk in chunks])
    return chords.places[np.arange(len(chords)), cheapest_path(costs, moves_into)].astype(np.int64)
