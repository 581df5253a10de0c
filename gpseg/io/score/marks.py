"""The marks that MusicXML wants spelt out for a bar: accidentals, beams and tuplet brackets."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby
from operator import itemgetter

from gpseg.music.score import Head, Measure, Symbol
from gpseg.music.tonality import Tonality
from gpseg.music.written_time import CROTCHET, QUAVER, Bar

_QUAVER = 8


def accidentals(measure: Measure) -> set[tuple[int, int, int, Head]]:
    """The heads that need an accidental, each after its voice, its start and its grace's place.

    They are those that differ from the key signature or from an earlier accidental in the bar, and
    both of two that sound together on one line. The places of grace notes count up to -1, and any
    other note has 0.
    """
    moments = defaultdict(list)
    for voice, symbols in enumerate(measure.voices):
        for symbol in symbols:
            for place, head in enumerate(symbol.graces, -len(symbol.graces)):
                moments[symbol.start, place, head.letter, head.octave].append((voice, head, False))
            for head in symbol.heads:
                is_held = head in symbol.tied_over
                moments[symbol.start, 0, head.letter, head.octave].append((voice, head, is_held))
    in_force: dict[tuple[str, int], int | None] = {}
    needed = set()
    for (start, place, letter, octave), heads in sorted(moments.items(), key=itemgetter(0)):
        first = heads[0][1]
        is_clash = any(head.fifths != first.fifths for _, head, _ in heads)
        expected = in_force.get((letter, octave), _in_signature(first, measure.key))
        if is_clash or first.fifths != expected:
            struck = {(voice, start, place, head) for voice, head, is_held in heads if not is_held}
            needed |= struck
            # A note tied over the bar line keeps its accidental, but the next must restate it.
            in_force[letter, octave] = first.fifths if struck and not is_clash else None
    return needed


def beams(voice: Sequence[Symbol], bar: Bar) -> dict[int, list[str]]:
    """For the start of each beamed symbol, what each of its beams does there.

    Notes are beamed by the beat. Plain quavers fill half a bar of 4/4, or a bar of 2/4 or 3/8.
    """
    found = {}
    edges = bar.groups
    has_pairs = bar.beat == CROTCHET and bar.metre.beats % 2 == 0
    pairs = {  # the lengths of the notes in each two beats, with 0 for a rest
        pair: [symbol.ticks if symbol.heads else 0 for symbol in group]
        for pair, group in groupby(voice, lambda s: (s.start - bar.downbeat) // (2 * CROTCHET))
    }

    def group_of(symbol: Symbol) -> float | None:
        """Equal for symbols that share a beam. Half is added to tell two beats from one."""
        pair = (symbol.start - bar.downbeat) // (2 * CROTCHET)
        if not symbol.heads or symbol.value < _QUAVER:
            return None
        is_even = has_pairs and pairs[pair] == [QUAVER] * 4
        return pair + 0.5 if is_even else bisect_right(edges, symbol.start)

    for group, members in groupby(voice, group_of):
        symbols = list(members)
        if group is None or len(symbols) < 2:
            continue
        # A quaver has one flag or beam, a semiquaver two, and so on.
        flags = [0, *(symbol.value.bit_length() - 3 for symbol in symbols), 0]
        for at, symbol in enumerate(symbols, 1):
            found[symbol.start] = [
                _beam(flags[at - 1] >= level, flags[at + 1] >= level, at == 1)
                for level in range(1, flags[at] + 1)
            ]
    return found


def brackets(voice: Iterable[Symbol]) -> dict[int, str]:
    """``start`` or ``stop``, for the starts of the first and last symbols of each tuplet."""
    found = {}
    for symbol in voice:
        if symbol.tuplet and symbol.start == symbol.tuplet.start:
            found[symbol.start] = "start"
        elif symbol.tuplet and symbol.start + symbol.ticks == symbol.tuplet.end:
            found[symbol.start] = "stop"
    return found


def _in_signature(head: Head, key: Tonality) -> int:
    """The name that the key signature gives to a head's letter."""
    return key.sharps - 1 + (head.fifths - key.sharps + 1) % 7


def _beam(joins_before: bool, joins_after: bool, is_first: bool) -> str:
    if joins_before:
        return "continue" if joins_after else "end"
    return "begin" if joins_after else "forward hook" if is_first else "backward hook"
