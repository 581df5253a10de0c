"""Lengths as note values: dots, ties, triplets and rests, grouped so that the beat shows."""

from collections.abc import Iterator, Sequence
from functools import cache

from gpseg.music.metre import Metre
from gpseg.music.score import TICKS

Value = tuple[int, int, bool, bool]  # ticks, the value (4 for a crotchet), is dotted, is a triplet

_VALUES = (1, 2, 4, 8, 16, 32, 64, 128)
_HALF = TICKS // 2


def triplet_beats(edges: Sequence[int], metre: Metre) -> frozenset[int]:
    """The beats that are written in triplets, given where a bar's notes start and end."""
    return frozenset(() if metre.is_compound else (tick // TICKS for tick in edges if tick % 3))


@cache
def values_of(
    start: int, end: int, metre: Metre, beats: int, triplets: frozenset[int], is_rest: bool
) -> tuple[Value, ...]:
    """The values that fill ticks ``start`` to ``end`` of a bar of ``beats``.

    Each is the longest that fits there and does not hide the beat.
    """
    if start == end:
        return ()
    is_triplet = start // TICKS in triplets
    for ticks, value, is_dotted in _lengths(metre, is_triplet):
        stop = start + ticks
        if stop <= end and _shows_the_beat(start, stop, metre, beats, triplets, is_rest):
            rest = values_of(stop, end, metre, beats, triplets, is_rest)
            return (ticks, value, is_dotted, is_triplet), *rest
    raise ValueError(f"ticks {start} to {end} are on no grid of {metre}")


def _lengths(metre: Metre, is_triplet: bool) -> Iterator[tuple[int, int, bool]]:
    """Each plain or dotted value that is a whole number of ticks, from the longest."""
    whole = TICKS * 4 / metre.quarters_per_beat
    whole = whole * 2 / 3 if is_triplet else whole
    finest = 4 if is_triplet else 2 if metre.is_compound else 3
    for value in _VALUES:
        for is_dotted in (True, False):
            ticks = whole / value * (1.5 if is_dotted else 1)
            if ticks % finest == 0:
                yield int(ticks), value, is_dotted


def _shows_the_beat(
    start: int, stop: int, metre: Metre, beats: int, triplets: frozenset[int], is_rest: bool
) -> bool:
    """Whether one value may span these ticks of a bar, by the usual rules of engraving.

    Within a beat it crosses a subdivision only if it starts on one. Across beats it avoids
    triplets, and hides the middle of a bar of four only if it is of whole beats.
    """
    first, last = start // TICKS, (stop - 1) // TICKS
    if first == last:
        is_in_thirds = metre.is_compound or first in triplets
        unit = TICKS // 3 if is_in_thirds else _HALF
        may_cross = start % (unit if is_in_thirds or is_rest else TICKS // 4) == 0
        return may_cross or stop <= (start // unit + 1) * unit
    if triplets & {first, last}:
        return False
    is_whole_beats = start % TICKS == stop % TICKS == 0
    if metre.is_compound:
        return is_whole_beats
    if is_rest:
        return is_whole_beats and stop - start == 2 * TICKS and first % 2 == 0 and beats % 2 == 0
    if start % _HALF or stop % _HALF:
        return False
    hides_the_middle = beats == 4 and start < 2 * TICKS < stop
    return is_whole_beats or not hides_the_middle
