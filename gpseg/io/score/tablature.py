"""Tablature as plain text: a line a string, in bars, under the chords and a count of the beats."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path

from gpseg.io.text import write_lines
from gpseg.music.chords import NO_CHORD_NAME
from gpseg.music.score import Fretboard, Head, Measure, Score
from gpseg.music.written_time import Bar

WIDTH = 80  # characters, unless one bar needs more

_MOST_STEPS = 12  # of a beat; a rhythm that needs more is not spaced to scale
_LEAST_RESTS = 4  # so many silent bars in a row are only counted


def write_tablature(path: Path, score: Score, title: str) -> None:
    """Write each part that has a fretboard. The chord symbols stand over all but a bass's."""
    facts = [str(score.key), str(score.metre), *([f"{score.bpm:.0f} bpm"] if score.bpm else [])]
    lines = [title, ", ".join([*facts, *score.instructions])]
    starts = [bar.start for bar in score.bars]
    chords: defaultdict[int, dict[int, str]] = defaultdict(dict)  # by their bar's start, and theirs
    for symbol in (symbol for part in score.parts for symbol in part.chords):
        name = symbol.chord.name if symbol.chord else NO_CHORD_NAME
        chords[starts[bisect_right(starts, symbol.start) - 1]][symbol.start] = name
    for part in score.parts:
        if fretboard := part.fretboard:
            shown = chords if part.chords or part.staves[0][0].clef != "bass-8" else {}
            lines += ["", part.name] * (len(score.parts) > 1)
            lines += _part_lines(score.bars, part.staves[0], fretboard, shown)
    write_lines(path, lines)


def _part_lines(
    bars: Sequence[Bar],
    staff: Sequence[Measure],
    fretboard: Fretboard,
    chords: Mapping[int, Mapping[int, str]],
) -> Iterator[str]:
    """The tuning, and then as many bars to a row as fit in `WIDTH`. A new metre begins a row."""
    opens = fretboard.opens
    capo = f", capo {fretboard.capo}" if fretboard.capo else ""
    yield f"Tuning: {' '.join(map(str, reversed(opens)))}{capo}"
    margin = ["   ", "   ", *(f"{head.name:2}|" for head in opens)]
    system: list[str] = []
    metre = bars[0].metre
    for is_silent, run in groupby(zip(bars, staff, strict=True), lambda pair: pair[1].is_silent):
        passage = list(run)
        if is_silent and len(passage) >= _LEAST_RESTS:
            yield from _printed(system)
            yield from ("", f"Bars {passage[0][0].number} to {passage[-1][0].number}: rest")
            system = []
            continue
        for bar, measure in passage:
            rows = _bar_rows(bar, measure, len(opens), chords.get(bar.start, {}))
            if not system or bar.metre != metre or len(system[1]) + len(rows[1]) > WIDTH:
                yield from _printed(system)
                yield from ("", f"Bar {bar.number}" + f", in {bar.metre}" * (bar.metre != metre))
                system, metre = margin, bar.metre
            system = [line + row for line, row in zip(system, rows, strict=True)]
    yield from _printed(system)


def _printed(system: Sequence[str]) -> list[str]:
    return [line.rstrip() for line in system if line.strip()]


def _bar_rows(bar: Bar, measure: Measure, strings: int, chords: Mapping[int, str]) -> list[str]:
    """The chords, the count, and then each string from the first, with the closing bar line."""
    names, count, lines = "", " ", ["-"] * strings
    for name, beat, heads in _columns(bar, measure, chords):
        if name:  # the strings run on until the name before has room
            start = max(len(count), len(names))
            names, count = f"{names:{start}}{name} ", count.ljust(start)
        frets = {head.string: str(head.fret) for head in heads if head.string}
        lines = [line.ljust(len(count), "-") + frets.get(n, "") for n, line in enumerate(lines, 1)]
        count = f"{count}{beat or ' '}".ljust(max(map(len, lines))) + " "
    width = max(len(count), len(names))
    closed = (line.ljust(width, "-") + "|" for line in lines)
    return [names.ljust(width + 1), count.ljust(width + 1), *closed]


def _columns(
    bar: Bar, measure: Measure, chords: Mapping[int, str]
) -> Iterator[tuple[str, str, Sequence[Head]]]:
    """A bar's columns: any chord's name, any beat's number, and the heads that are struck there.

    Each beat is cut into equal steps, so that the spacing shows the rhythm.
    """
    symbols = [symbol for voice in measure.voices for symbol in voice if symbol.struck]
    for number, start in enumerate(range(bar.downbeat, bar.end, bar.beat), 1):
        end = start + bar.beat
        ticks = {each.start for each in symbols if start <= each.start < end}
        step = math.gcd(bar.beat, *(tick - start for tick in ticks))
        step = step if 1 < bar.beat // step <= _MOST_STEPS else bar.beat // 2
        ticks.update(range(start, end, step), (tick for tick in chords if start <= tick < end))
        for tick in sorted(tick for tick in ticks if bar.start <= tick < bar.end):
            here = [symbol for symbol in symbols if symbol.start == tick]
            yield from (("", "", [grace]) for symbol in here for grace in symbol.graces)
            heads = [head for symbol in here for head in symbol.struck]
            yield chords.get(tick, ""), str(number) if tick == start else "", heads
