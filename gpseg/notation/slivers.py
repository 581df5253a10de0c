"""The mending of a voice whose unlike tuplets leave a gap that is shorter than any note value."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from operator import attrgetter

import numpy as np

from gpseg.music.written_time import FINEST, SEMIBREVE, NoteValue, Tuplet
from gpseg.notation.grid import Grid
from gpseg.notation.values import note_values
from gpseg.notation.voices import Chord


def mend_slivers(voice: Sequence[Chord], grid: Grid) -> None:
    """Move a voice's chords as little as lets every value be true.

    In a tuplet that has a sliver, each chord is first held until the next. If that is not enough,
    the tuplet's notes go to the nearest 128th notes, as long as there is one for each.
    """
    odd = (tick for chord in voice for tick in (chord.start, chord.end) if tick % FINEST)
    for bar in dict.fromkeys(map(grid.bar_at, odd)):
        first = bisect_right(voice, bar.start, key=attrgetter("end"))
        chords = voice[first : bisect_left(voice, bar.end, key=attrgetter("start"))]
        for mend in (_hold, _round):
            values = note_values(bar, [(chord.start, chord.end) for chord in chords])
            for tuplet in dict.fromkeys(each.tuplet for each in values if _is_sliver(each)):
                if tuplet:
                    mend(chords, tuplet)


def _is_sliver(each: NoteValue) -> bool:
    actual, normal = (each.tuplet.actual, each.tuplet.normal) if each.tuplet else (1, 1)
    return 2 * each.ticks * each.value * actual != SEMIBREVE * (2 + each.is_dotted) * normal


def _hold(chords: Sequence[Chord], tuplet: Tuplet) -> None:
    following = [*(chord.start for chord in chords[1:]), tuplet.end]
    for chord, start in zip(chords, following, strict=True):
        if tuplet.start < chord.end < tuplet.end:
            chord.end = min(start, tuplet.end)


def _round(chords: Sequence[Chord], tuplet: Tuplet) -> None:
    edges = {tick for chord in chords for tick in (chord.start, chord.end)}
    inside = sorted(tick for tick in edges if tuplet.start < tick < tuplet.end)
    spare = (tuplet.end - tuplet.start) // FINEST - len(inside) - 1
    if spare < 0:  # at least no rest need open the tuplet
        first = next(chord for chord in chords if chord.end > tuplet.start)
        first.start = min(first.start, tuplet.start)
        return
    order = np.arange(1, len(inside) + 1)
    skipped = np.rint((np.array(inside) - tuplet.start) / FINEST).astype(np.int64) - order
    places = tuplet.start + FINEST * (np.maximum.accumulate(skipped).clip(0, spare) + order)
    moved = dict(zip(inside, places.tolist(), strict=True))
    for chord in chords:
        chord.start, chord.end = (
            moved.get(chord.start, chord.start),
            moved.get(chord.end, chord.end),
        )
