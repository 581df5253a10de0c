"""Lengths as note values: dots, ties, tuplets and rests, grouped so that the beat shows.

A bar is a tree: it divides into halves or beats, and those into halves or thirds. A value may be
written if it fills a branch of the tree, or crosses one division in a way that readers know, as a
dotted note or a syncopation does.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from math import gcd

from gpseg.music.written_time import FINEST, SEMIBREVE, Bar, NoteValue, Tuplet

_SHORTEST_VALUE = 128


def note_values(bar: Bar, spans: Sequence[tuple[int, int]]) -> list[NoteValue]:
    """The notes and rests that fill one voice of a bar.

    Args:
        spans: The ticks from and to which the voice sounds, in order and without overlap. They
            may reach beyond the bar. Tuplets are written wherever their edges need them.
    """
    shift = bar.downbeat
    inside = (min(max(tick, bar.start), bar.end) - shift for span in spans for tick in span)
    shape = Bar(0, bar.missing, bar.end - shift, bar.metre, bar.missing)
    return [
        NoteValue(
            each.start + shift,
            each.ticks,
            each.value,
            each.is_dotted,
            (own := each.tuplet) and replace(own, start=own.start + shift, end=own.end + shift),
            each.span,
        )
        for each in _fill(shape, (shape.start, *inside, shape.end))
    ]


@lru_cache(4096)
def _fill(bar: Bar, edges: tuple[int, ...]) -> tuple[NoteValue, ...]:
    """The values between edges that begin a rest and a note by turns. A rest may have no length."""
    tuplets, values = list(_tuplets(bar, frozenset(edges))), []
    for number, (now, end) in enumerate(pairwise(edges)):
        span = number // 2 if number % 2 else None
        while now < end:
            tuplet = next((each for each in tuplets if each.start <= now < each.end), None)
            walls = [tuplet.end] if tuplet else [each.start for each in tuplets if each.start > now]
            values.append(_longest(bar, now, min([end, *walls]), tuplet, span))
            now += values[-1].ticks
    return tuple(values)


def _longest(bar: Bar, start: int, end: int, tuplet: Tuplet | None, span: int | None) -> NoteValue:
    """The longest value that may stand at ``start``, and ends by ``end``."""
    whole = SEMIBREVE * tuplet.normal // tuplet.actual if tuplet else SEMIBREVE
    if tuplet:
        step = (tuplet.end - tuplet.start) // tuplet.actual
        top = tuple(range(tuplet.start, tuplet.end + 1, step * (2 if tuplet.actual == 6 else 1)))
    else:
        top = (0, bar.end)
    for power in range(_SHORTEST_VALUE.bit_length()):
        for halves in (3, 2):
            ticks, remainder = divmod(whole * halves, 2 << power)
            if remainder or start + ticks > end or (halves == 3 and 1 << power == _SHORTEST_VALUE):
                continue
            if _shows_the_beat(bar, top, start, start + ticks, span is None, tuplet is not None):
                return NoteValue(start, ticks, 1 << power, halves == 3, tuplet, span)
    # Only a voice that mixes unlike tuplets within a 128th note comes to this.
    return NoteValue(start, end - start, _SHORTEST_VALUE, False, tuplet, span)


def _shows_the_beat(
    bar: Bar, edges: Sequence[int], start: int, stop: int, is_rest: bool, is_in_tuplet: bool
) -> bool:
    """Whether one value may span these ticks of the branch of the tree that has these ``edges``."""
    low = max(edge for edge in edges if edge <= start)
    high = min(edge for edge in edges if edge >= stop)
    crossed = [edge for edge in edges if start < edge < stop]
    if not crossed:
        if (low, high) == (start, stop):
            return True
        parts = (low, (low + high) // 2, high) if is_in_tuplet else _parts(bar, low, high)
        return _shows_the_beat(bar, parts, start, stop, is_rest, is_in_tuplet)
    is_short = is_in_tuplet or edges[-1] - edges[0] <= bar.beat
    if (low, high) == (start, stop):
        return not is_rest or is_in_tuplet or (is_short and start == edges[0])
    quarter = (high - low) // 4
    if crossed != [low + 2 * quarter] or not (is_in_tuplet or _is_plain(high - low)):
        return False
    if is_rest:
        return is_short and len(edges) == 3 and (start, stop) == (low, high - quarter)
    return start in (low, low + quarter) and stop in (high - quarter, high)


@lru_cache(4096)
def _parts(bar: Bar, low: int, high: int) -> tuple[int, ...]:
    """The edges of the parts into which a branch of the bar's tree divides."""
    groups = [edge for edge in Bar(0, 0, bar.end, bar.metre).groups if low <= edge <= high]
    if len(groups) > 4:
        return (*groups[:-2:2], high)
    if len(groups) > 2:
        return tuple(groups)
    length = high - low
    if length % 3 == 0 and _is_plain(length // 3):
        return tuple(range(low, high + 1, length // 3))
    return low, low + (FINEST << (length // FINEST - 1).bit_length()) // 2, high


def _is_plain(ticks: int) -> bool:
    """Whether a length is that of a value with no dot."""
    return ticks % FINEST == 0 and (ticks // FINEST).bit_count() == 1


def _tuplets(bar: Bar, edges: frozenset[int]) -> Iterator[Tuplet]:
    """The tuplets that edges need. One spans several beats only if all its notes are there."""
    if not any(edge % FINEST for edge in edges):
        return
    groups, at = bar.groups, 0
    while at < len(groups) - 1:
        low = groups[at]
        for size in (4, 3, 2):
            high = groups[min(at + size, len(groups) - 1)]
            count = _division(low, high, edges)
            is_full = all(tick in edges for tick in range(low, high, (high - low) // count))
            is_aligned = low % (high - low) == 0 or bar.metre.beats % 2 == 1
            is_long = high > groups[at + 1] and high - low <= SEMIBREVE
            is_odd = count % 2 == 1 and (high - low) // count % FINEST != 0
            if is_long and is_odd and is_full and is_aligned and count in (3, 5, 7):
                yield _tuplet(low, high, count)
                at = groups.index(high)
                break
        else:
            yield from _tuplets_within(low, groups[at + 1], edges)
            at += 1


def _tuplets_within(low: int, high: int, edges: frozenset[int]) -> Iterator[Tuplet]:
    """The tuplets of one beat or part of a beat: one over it all, or else those of its parts."""
    odd = [edge for edge in edges if low < edge < high and edge % FINEST]
    if not odd:
        return
    count, length = _division(low, high, edges), high - low
    actual = count // (count & -count)
    if _is_plain(length) and low % length == 0:
        parts: Sequence[int] = (low, low + length // 2, high)
        has_plain = any(low < edge < high and not edge % FINEST for edge in edges)
        is_one_sided = max(odd) < parts[1] or min(odd) > parts[1]
        is_whole = length == FINEST or not (
            (has_plain and is_one_sided) or count > 4 * actual or (actual > 9 and count > actual)
        )
    else:
        parts = range(low, high + 1, gcd(low, high, SEMIBREVE))
        is_whole = count in (5, 7) and len(parts) == 4
    if is_whole:
        is_sextuplet = count == 6 and edges >= set(range(low, high, length // 6))
        yield _tuplet(low, high, 6 if is_sextuplet else actual)
    else:
        for start, end in pairwise(parts):
            yield from _tuplets_within(start, end, edges)


def _division(low: int, high: int, edges: frozenset[int]) -> int:
    """The fewest equal parts of a stretch that have every edge inside it on one of their own."""
    return (high - low) // gcd(high - low, *(edge - low for edge in edges if low < edge < high))


def _tuplet(start: int, end: int, actual: int) -> Tuplet:
    """So many notes in the time of the next fewer that fill a stretch."""
    units = (end - start) // FINEST
    normal = units // (units & -units)
    while 2 * normal < actual:
        normal *= 2
    return Tuplet(start, end, actual, normal, SEMIBREVE * normal // (end - start))
