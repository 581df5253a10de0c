"""The marks that MusicXML wants spelt out for a bar: accidentals, beams and triplet brackets."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from gpseg.music.metre import Metre
from gpseg.music.score import TICKS, Bar, Head, Measure, Symbol
from gpseg.music.tonality import Tonality

_QUAVER = 8


def accidentals(measure: Measure, key: Tonality) -> set[tuple[int, int, int]]:
    """The heads that need an accidental, each as (start, MIDI number, name in fifths).

    They are those that differ from the key signature, or from an earlier accidental in the bar.
    """
    in_force: dict[tuple[str, int], int | None] = {}
    needed = set()
    for symbol in sorted((s for voice in measure.voices for s in voice), key=lambda s: s.start):
        for head in (*symbol.graces, *symbol.heads):
            line = head.letter, head.octave
            if in_force.get(line, _in_signature(head, key)) != head.fifths:
                # A note tied over the bar line keeps its accidental, but the next must restate it.
                in_force[line] = None if symbol.prolongs else head.fifths
                if not symbol.prolongs:
                    needed.add((symbol.start, head.pitch_midi, head.fifths))
    return needed


def beams(voice: Sequence[Symbol], bar: Bar, metre: Metre) -> dict[int, list[str]]:
    """For the start of each beamed symbol, what each of its beams does there.

    Notes are beamed by the beat. Plain quavers fill half a bar of 4/4, or a bar of 2/4 or 3/8.
    """
    found = {}
    span = TICKS * (3 if metre.quarters_per_beat < 1 and bar.beats == 3 else 1)
    pairs = {  # the lengths of the notes in each two beats, with 0 for a rest
        pair: [symbol.ticks if symbol.heads else 0 for symbol in group]
        for pair, group in groupby(voice, lambda symbol: (symbol.start - bar.start) // (2 * TICKS))
    }

    def group_of(symbol: Symbol) -> float | None:
        """Equal for symbols that share a beam. Half is added to tell two beats from one."""
        tick = symbol.start - bar.start
        if not symbol.heads or symbol.value < _QUAVER:
            return None
        is_even = bar.beats % 2 == 0 and pairs[tick // (2 * TICKS)] == [TICKS // 2] * 4
        return tick // (2 * TICKS) + 0.5 if is_even and symbol.value == _QUAVER else tick // span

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
    """``start`` or ``stop``, for the starts of the first and last symbols of each triplet beat."""
    found = {}
    for symbol in voice:
        if symbol.is_triplet and symbol.start % TICKS == 0:
            found[symbol.start] = "start"
        elif symbol.is_triplet and (symbol.start + symbol.ticks) % TICKS == 0:
            found[symbol.start] = "stop"
    return found


def _in_signature(head: Head, key: Tonality) -> int:
    """The name that the key signature gives to a head's letter."""
    return key.sharps - 1 + (head.fifths - key.sharps + 1) % 7


def _beam(joins_before: bool, joins_after: bool, is_first: bool) -> str:
    if joins_before:
        return "continue" if joins_after else "end"
    return "begin" if joins_after else "forward hook" if is_first else "backward hook"
