"""One staff's chords as measures: symbols that fill each bar, under clefs that seldom change."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from gpseg.dsp.viterbi import cheapest_path
from gpseg.music.score import Clef, Head, Measure, Symbol
from gpseg.music.written_time import Bar
from gpseg.notation.lengths import Chord
from gpseg.notation.values import note_values

_MIDDLE_LINES: dict[Clef, int] = {"treble": 71, "treble-8": 59, "bass": 50, "bass-8": 38}
_EASY_SEMITONES = 12  # from the middle line: a note within this needs at most one ledger line
_CHANGE_COST = 30.0  # of a change of clef, in semitones beyond that
_OTHER_CLEF_COST = 4.0  # of each bar in a clef that is not the staff's first choice


def measures_of(
    voices: Sequence[Sequence[Chord]],
    heads: Sequence[Head],
    bars: Sequence[Bar],
    fermatas: Sequence[int],
    clefs: Sequence[Clef],
) -> tuple[Measure, ...]:
    """A staff's measure for each bar, from the chords of its one or two ``voices``.

    Args:
        heads: How each note is written, by the index that the chords give it.
        fermatas: The ticks at which held beats end.
        clefs: Those that the staff may use. The first is preferred.
    """
    written = [list(_bars_of(voice, heads, bars, fermatas)) for voice in voices]
    by_bar = [
        (first, *(voice for voice in others if any(symbol.heads for symbol in voice)))
        for first, *others in zip(*written, strict=True)
    ]
    path = [0] * len(bars)
    if len(clefs) > 1:
        costs = [_ledger_costs(_pitches(bar), clefs) for bar in by_bar]
        other = _OTHER_CLEF_COST * (np.arange(len(clefs)) > 0)
        path = cheapest_path(np.array(costs) + other, _CHANGE_COST * (1 - np.eye(len(clefs))))
    return tuple(Measure(clefs[clef], bar) for clef, bar in zip(path, by_bar, strict=True))


def best_clef(pitches: Sequence[int], clefs: Sequence[Clef]) -> Clef:
    """The one that needs fewest ledger lines, with the earlier preferred."""
    handicap = 0.3 * len(pitches) * np.arange(len(clefs))
    return clefs[int(np.argmin(_ledger_costs(pitches, clefs) + handicap))]


def _pitches(voices: Sequence[Sequence[Symbol]]) -> list[int]:
    return [head.pitch_midi for voice in voices for symbol in voice for head in symbol.heads]


def _ledger_costs(pitches: Sequence[int], clefs: Sequence[Clef]) -> list[int]:
    return [
        sum(max(abs(pitch - _MIDDLE_LINES[clef]) - _EASY_SEMITONES, 0) for pitch in pitches)
        for clef in clefs
    ]


def _bars_of(
    chords: Sequence[Chord],
    heads: Sequence[Head],
    bars: Sequence[Bar],
    fermatas: Sequence[int],
) -> Iterator[tuple[Symbol, ...]]:
    """The symbols of one voice, bar by bar."""
    first = 0
    for bar in bars:
        while first < len(chords) and chords[first].end <= bar.start:
            first += 1
        stop = first
        while stop < len(chords) and chords[stop].start < bar.end:
            stop += 1
        if first == stop:
            yield (Symbol(bar.start, bar.end - bar.start, 0),)
        else:
            symbols = _symbols(chords[first:stop], heads, bar)
            yield tuple(_with_fermata(symbol, fermatas) for symbol in symbols)


def _symbols(chords: Sequence[Chord], heads: Sequence[Head], bar: Bar) -> Iterator[Symbol]:
    """The notes and rests of one voice in one bar."""
    for each in note_values(bar, [(chord.start, chord.end) for chord in chords]):
        rest = Symbol(each.start, each.ticks, each.value, (), each.is_dotted, each.tuplet)
        if each.span is None:
            yield rest
            continue
        chord = chords[each.span]
        distinct = {heads[note].pitch_midi: heads[note] for note in chord.notes}
        yield replace(
            rest,
            heads=tuple(distinct[pitch] for pitch in sorted(distinct)),
            is_tied=each.start + each.ticks < chord.end,
            prolongs=each.start > chord.start,
            stem=chord.stem,
            graces=tuple(heads[note] for note in chord.graces if each.start == chord.start),
        )


def _with_fermata(symbol: Symbol, fermatas: Sequence[int]) -> Symbol:
    """A fermata goes on whatever sounds at the end of a held beat."""
    before, by_end = (bisect_right(fermatas, symbol.start + ticks) for ticks in (0, symbol.ticks))
    return replace(symbol, has_fermata=True) if by_end > before else symbol
