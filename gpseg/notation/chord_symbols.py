"""Where a piece's chord symbols stand in its score."""

from collections.abc import Sequence

import numpy as np

from gpseg.music.chords import Chord
from gpseg.music.score import ChordSymbol
from gpseg.music.written_time import Bar, ticks_of
from gpseg.notation.grid import Grid


def chord_symbols(chords: Sequence[Chord], grid: Grid) -> list[ChordSymbol]:
    """A symbol at each change, on the nearest half beat, and "N.C." for a bar or more of none."""
    starts = grid.nearest(np.array([chord.start_s for chord in chords])).tolist()
    ends = grid.nearest(np.array([chord.end_s for chord in chords])).tolist()
    symbols: list[ChordSymbol] = []
    name, last_end = "", 0
    for chord, start, end in zip(chords, starts, ends, strict=True):
        if end <= start:
            continue
        if symbols and start - last_end >= ticks_of(grid.bar_at(last_end).metre):
            symbols.append(ChordSymbol(last_end, None))
            name = ""
        if chord.name != name:
            symbols.append(ChordSymbol(start, chord))
        name, last_end = chord.name, end
    return symbols


def within(symbols: Sequence[ChordSymbol], bars: Sequence[Bar]) -> list[ChordSymbol]:
    """The symbols of some bars. The one in force as they begin is moved to their start."""
    start, end = bars[0].start, bars[-1].end
    opening = [ChordSymbol(start, each.chord) for each in symbols if each.start <= start][-1:]
    return opening + [each for each in symbols if start < each.start < end]
