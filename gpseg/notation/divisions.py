"""The costs of writing played chords at places in the beat: a conditional random field.

A chord's state is a division of its beat into equal slots, and the slot that it takes. The chords
of one beat share a division. A path through the states pays for how far each chord is from its
slot, for how much that changes from chord to chord, and for how unusual the rhythm is. Each cost is
a named weight in ``divisions.json``, which ``training/divisions.py`` fits.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from gpseg.dsp.arrays import Floats, Integers, Mask

DIVISIONS = np.array([1, 2, 3, 4, 5, 6, 8, 9, 12, 16])
PLACES = 720  # in a beat, so that every slot is one of them

_CHOICES = np.where(DIVISIONS < 6, 2, 3)  # how many of its nearest slots each division offers
_KINDS = np.repeat(np.arange(len(DIVISIONS)), _CHOICES)  # each state's division, by its index
_SIZES = DIVISIONS[_KINDS]
_OFFSETS = np.concatenate([np.arange(count) - (count - 2) / 2 for count in _CHOICES])
_SLOTS = [(slot, size) for size in DIVISIONS.tolist() for slot in range(size)]
_LEVELS = np.array([min(size // np.gcd(size, slot), 5) - 1 for slot, size in _SLOTS])
_SLOT_EDGES_S = (0.04, 0.055, 0.075, 0.1, 0.14, 0.2, 0.3, 0.45)
_GAP_EDGES_S = (0.035, 0.05, 0.07, 0.1, 0.14, 0.2)
_LOOSENESS_EDGES = (0.008, 0.015, 0.025)  # in beats
_WAIT_EDGES = (0.1, 0.2, 0.29, 0.41, 0.6, 0.85)  # in beats


def _bins(edges: Sequence[float], unit: str) -> list[str]:
    return [*(f"under {edge} {unit}" for edge in edges), f"over {edges[-1]} {unit}"]


_IN = [f"in {size}" for size in DIVISIONS]
_AT = [f"{slot}/{size}" for slot, size in _SLOTS]
_LEVEL = ["beat", "half", "third", "quarter", "finer"]
_ON = ["on the beat", "off the beat"]
_LOOSENESS = [f"looseness {name}" for name in _bins(_LOOSENESS_EDGES, "beats")]
_STRIDES = ["1 slot", "2 slots", "3 slots", "more"]
LINKS = ["same key", "step", "leap", "step from a held note", "leap from a held note"]
# The names along each axis of each table of weights.
TABLES: dict[str, tuple[Sequence[str], ...]] = {
    "slot": (_AT,),
    "slot in compound time": (_AT,),
    "length of a slot": (_bins(_SLOT_EDGES_S, "s"),),
    "wait for the next chord": (_LEVEL, _bins(_WAIT_EDGES, "beats")),
    "notes in the chord": (_LEVEL,),
    "length of the chord": (_LEVEL,),
    "miss against the error": (_ON,),
    "miss in seconds": (_ON,),
    "miss in beats": (_ON,),
    "wide miss in seconds": (_ON,),
    "wide miss in beats": (_LOOSENESS,),
    "lateness": (_LEVEL,),
    "division when sung": (_IN,),
    "level when sung": (_LEVEL,),
    "miss when sung": (["in seconds"],),
    "last slot": (_AT,),
    "first slot": (_AT,),
    "next division": (_IN, _IN),
    "step": (["simple", "compound"], _IN, _STRIDES),
    "joined": (_bins(_GAP_EDGES_S, "s"), LINKS),
    "miss of the gap": (["against the error", "as a ratio"],),
    "miss of the gap in beats": (_LOOSENESS,),
    "move when sung": (["joined", "miss of the gap"],),
}

Cue = tuple[str, Any, Any]  # a table, the flat index of a weight in it, and that weight's factor
Weights = Mapping[str, Floats]  # each table, flattened


@dataclass(frozen=True, eq=False)
class Chords:
    """What is known of a player's chords, with an entry for each.

    Attributes:
        beats: When it is played, as a count of beats.
        errors_s: The deviation of the player's onsets.
        looseness: How many beats the player's off-beats usually lie from any plain place.
        gaps_s: The time since the chord before.
        waits, lengths: The beats until the next chord, and until its own longest note ends.
        counts: How many notes it has.
        links: Which of `LINKS` leads to it from the chord before.
    """

    beats: Floats
    periods_s: Floats
    errors_s: Floats
    looseness: Floats
    swings: Floats
    is_compound: Mask
    is_sung: Mask
    gaps_s: Floats
    waits: Floats
    lengths: Floats
    counts: Integers
    links: Integers

    def __len__(self) -> int:
        return len(self.beats)

    def __getitem__(self, rows: slice | Integers) -> "Chords":
        return Chords(*(getattr(self, each.name)[rows] for each in fields(self)))

    @cached_property
    def places(self) -> Integers:
        """Each state's place, in `PLACES` from the first beat, as (chords, states)."""
        slots = np.floor(self.beats[:, None] * _SIZES + _OFFSETS)
        return (slots * (PLACES // _SIZES)).astype(np.int32)

    @cached_property
    def _slots(self) -> Integers:
        """The index of each state's slot among those of all divisions."""
        return (np.cumsum(DIVISIONS) - DIVISIONS)[_KINDS] + self.places % PLACES * _SIZES // PLACES

    @cached_property
    def _misses(self) -> Floats:
        """How many beats later than each state's slot the chord is played."""
        phases = self.places % PLACES / PLACES
        swung = (self.swings[:, None] - 0.5) * (1 - 2 * abs(phases - 0.5)) * (_SIZES % 3 > 0)
        return (self.beats[:, None] - self.places / PLACES - swung).astype(np.float32)

    @cached_property
    def _looseness(self) -> Integers:
        return np.searchsorted(_LOOSENESS_EDGES, self.looseness)

    def state_cues(self) -> Iterator[Cue]:
        """The cues of each state, which broadcast to (chords, states)."""
        levels, misses, periods_s = _LEVELS[self._slots], self._misses, self.periods_s[:, None]
        is_off, misses_s, is_sung = np.minimum(levels, 1), misses * periods_s, self.is_sung[:, None]
        waits = np.searchsorted(_WAIT_EDGES, self.waits)[:, None]
        yield "slot", self._slots, 1
        yield "slot in compound time", self._slots, self.is_compound[:, None]
        yield "length of a slot", np.searchsorted(_SLOT_EDGES_S, periods_s / _SIZES), 1
        yield "wait for the next chord", levels * (len(_WAIT_EDGES) + 1) + waits, 1
        yield "notes in the chord", levels, np.log(self.counts)[:, None]
        yield "length of the chord", levels, np.log(self.lengths.clip(0.1, 2) / 0.4)[:, None]
        yield "miss against the error", is_off, _heavy(misses_s / self.errors_s[:, None] / 2)
        yield "miss in seconds", is_off, _heavy(misses_s / 0.06)
        yield "miss in beats", is_off, _heavy(misses / 0.05)
        yield "wide miss in seconds", is_off, _heavy(misses_s / 0.2) * 3
        yield "wide miss in beats", self._looseness[:, None], _heavy(misses / 0.12) * 3
        yield "lateness", levels, np.tanh(misses / 0.1)
        yield "division when sung", _KINDS, is_sung
        yield "level when sung", levels, is_sung
        yield "miss when sung", 0, is_sung * _heavy(misses_s / 0.06)

    def move_cues(self) -> tuple[list[Cue], Mask]:
        """The cues of the moves into each chord but the first, and which moves are allowed.

        They broadcast to (chords - 1, states before, states after).
        """
        (before, after), (last, first), (early, late) = (
            (each[:-1, :, None], each[1:, None, :])
            for each in (self.places, self._slots, self._misses)
        )
        joins = np.searchsorted(_GAP_EDGES_S, self.gaps_s) * len(LINKS) + self.links
        links, is_sung, is_compound, errors = (
            each[1:, None, None]
            for each in (joins, self.is_sung, self.is_compound, self.errors_s / self.periods_s)
        )
        steps, is_new = after - before, after // PLACES > before // PLACES
        strides = (steps // (PLACES // _SIZES).astype(np.int32)).clip(1, len(_STRIDES)) - 1
        gaps, slips = np.diff(self.beats).astype(np.float32)[:, None, None], late - early
        ratios = np.log(np.maximum(gaps, 0.02) / np.maximum(gaps - slips, 0.02))
        is_joined, slip_costs = steps == 0, _heavy(slips / 0.08)
        kinds = (is_compound * len(DIVISIONS) + _KINDS) * len(_STRIDES)
        cues: list[Cue] = [
            ("last slot", last, is_new),
            ("first slot", first, is_new),
            ("next division", _KINDS[:, None] * len(DIVISIONS) + _KINDS, is_new),
            ("step", kinds + strides, ~is_new & ~is_joined),
            ("joined", links, is_joined),
            ("miss of the gap", 0, _heavy(slips / errors.astype(np.float32) / 2)),
            ("miss of the gap in beats", self._looseness[1:, None, None], slip_costs),
            ("miss of the gap", 1, _heavy(ratios / 0.3) * ~is_joined),
            ("move when sung", 0, is_sung & is_joined),
            ("move when sung", 1, is_sung * slip_costs),
        ]
        return cues, is_new | ((_KINDS[:, None] == _KINDS) & (steps >= 0))

    def state_costs(self, weights: Weights) -> Floats:
        return total(list(self.state_cues()), weights)

    def move_costs(self, weights: Weights) -> Floats:
        cues, is_allowed = self.move_cues()
        return np.where(is_allowed, total(cues, weights), np.inf)


def total(cues: Sequence[Cue], weights: Weights) -> Any:
    """The cost that some cues add up to."""
    return sum(weights[table][index] * factor for table, index, factor in cues)


def _heavy(deviations: Any) -> Any:
    """The cost under Student's t, whose heavy tails let one stray onset pass."""
    return np.log1p(deviations * deviations)
