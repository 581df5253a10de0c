"""Tablature as plain text: a line a string, in bars, under a line that counts the beats."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

from gpseg.base.text import note_name
from gpseg.io.text import write_lines
from gpseg.music.score import Fretboard, Head, Measure, Score
from gpseg.music.written_time import Bar

WIDTH = 80  # characters, unless one bar needs more


def write_tablature(path: Path, score: Score, title: str) -> None:
    """Write each part that has a fretboard, with as many bars to a row as fit in `WIDTH`."""
    facts = [str(score.key), str(score.metre), *([f"{score.bpm:.0f} bpm"] if score.bpm else [])]
    lines = [title, ", ".join([*facts, *score.instructions])]
    for part in score.parts:
        if part.fretboard:
            lines += ["", part.name] * (len(score.parts) > 1)
            lines += _part_lines(score.bars, part.staves[0], part.fretboard)
    write_lines(path, lines)


def _part_lines(bars: Sequence[Bar], staff: Sequence[Measure], fretboard: Fretboard) -> list[str]:
    tuning = " ".join(map(note_name, reversed(fretboard.strings)))
    lines = [f"Tuning: {tuning}" + f", capo {fretboard.capo}" * (fretboard.capo > 0)]
    names = ["", *(Head.with_sharps(pitch).name for pitch in fretboard.strings)]
    system: list[str] = []
    for bar, measure in zip(bars, staff, strict=True):
        rows = _bar_rows(bar, measure, len(fretboard.strings))
        if system and len(system[0]) + len(rows[0]) > WIDTH:
            lines += map(str.rstrip, system)
            system = []
        if not system:
            lines += ["", f"Bar {bar.number}"]
            system = [f"{name:2}{'|' if name else ' '}" for name in names]
        system = [line + row for line, row in zip(system, rows, strict=True)]
    return [*lines, *map(str.rstrip, system)]


def _bar_rows(bar: Bar, measure: Measure, strings: int) -> list[str]:
    """The count, and then each string from the first, up to and with the closing bar line."""
    rows = [" ", *"-" * strings]
    for count, heads in _columns(bar, measure):
        frets = {head.string: str(head.fret) for head in heads if head.string}
        width = max(map(len, [count, "-", *frets.values()])) + 1
        cells = [frets.get(string, "").ljust(width, "-") for string in range(1, strings + 1)]
        rows = [row + cell for row, cell in zip(rows, [count.ljust(width), *cells], strict=True)]
    return [row + ("|" if number else " ") for number, row in enumerate(rows)]


def _columns(bar: Bar, measure: Measure) -> Iterator[tuple[str, tuple[Head, ...]]]:
    """A bar's columns: the beat's number or nothing, and the heads that are struck there.

    Each beat is cut into equal steps, so that the spacing shows the rhythm.
    """
    struck = {s.start: s for s in measure.voices[0] if s.struck}
    for number, start in enumerate(range(bar.downbeat, bar.end, bar.beat), 1):
        end = start + bar.beat
        step = math.gcd(bar.beat, *(tick - start for tick in struck if start <= tick < end))
        for tick in range(start, end, min(step, bar.beat // 2)):
            if tick < bar.start:
                continue
            symbol = struck.get(tick)
            graces, heads = (symbol.graces, symbol.struck) if symbol else ((), ())
            for grace in graces:
                yield "", (grace,)
            yield (str(number) if tick == start else ""), heads
