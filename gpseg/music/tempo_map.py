"""Tempi and signatures as a MIDI file holds them, and the bars that they make."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count, pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from gpseg.music.bars import Markings
from gpseg.music.metre import Metre
from gpseg.music.tonality import Tonality
from gpseg.music.written_time import CROTCHET, FINEST, SEMIBREVE, Bar, ticks_of

T = TypeVar("T")
_Floats = NDArray[np.float64]

LONGEST_QUARTER_US = 0xFFFFFF  # that a MIDI file can state


@dataclass(frozen=True)
class TempoMap:
    """A file's tempi and signatures. A place is a count of quarter notes from the file's start.

    Attributes:
        tempi: The place of each change of tempo, from 0, and the microseconds to a quarter note.
        metres: The place of each change of time signature, from 0, and the signature.
        keys: The same for key signatures.
    """

    tempi: tuple[tuple[float, int], ...]
    metres: tuple[tuple[float, Metre], ...] = ((0, Metre()),)
    keys: tuple[tuple[float, Tonality], ...] = ()

    @classmethod
    def steady(cls, bpm: float) -> "TempoMap":
        return cls(((0, round(60e6 / bpm)),))

    @classmethod
    def stated(cls, markings: Markings) -> "TempoMap":
        """The tempi and time signatures of markings that have a tempo. The first holds from 0."""
        times_s, bpms = np.array(markings.tempos).T
        times_s[0], lengths_us = 0, np.rint(60e6 / bpms).clip(1, LONGEST_QUARTER_US)
        quarters = np.append(0, np.cumsum(np.diff(times_s) * 1e6 / lengths_us[:-1]))
        timed = cls(tuple(zip(quarters.tolist(), lengths_us.astype(int).tolist(), strict=True)))
        return replace(timed, metres=timed._placed(markings.metres) or timed.metres)

    def with_keys(self, keys: Sequence[tuple[float, Tonality]]) -> "TempoMap":
        """The same map, with key signatures that are timed in seconds."""
        return replace(self, keys=self._placed(keys))

    def _placed(self, changes: Sequence[tuple[float, T]]) -> tuple[tuple[float, T], ...]:
        quarters = self.quarters_at(np.array([time_s for time_s, _ in changes])).tolist()
        return tuple(zip(quarters, (value for _, value in changes), strict=True))

    @cached_property
    def _columns(self) -> tuple[_Floats, _Floats, _Floats]:
        quarters, lengths_us = np.array(self.tempi, float).T
        starts_s = np.append(0, np.cumsum(np.diff(quarters) * lengths_us[:-1]) / 1e6)
        return quarters, lengths_us, starts_s

    def quarters_at(self, times_s: _Floats) -> _Floats:
        """Times as counts of quarter notes."""
        quarters, lengths_us, starts_s = self._columns
        tempo = np.maximum(np.searchsorted(starts_s, times_s, "right") - 1, 0)
        return quarters[tempo] + (times_s - starts_s[tempo]) * 1e6 / lengths_us[tempo]

    def seconds_at(self, places: _Floats) -> _Floats:
        """Counts of quarter notes as times."""
        quarters, lengths_us, starts_s = self._columns
        tempo = np.maximum(np.searchsorted(quarters, places, "right") - 1, 0)
        return starts_s[tempo] + (places - quarters[tempo]) * lengths_us[tempo] / 1e6

    def bars(self) -> Iterator[Bar]:
        """The bars from the file's start, without end.

        A signature begins a bar, so the one before may be cut short, and then has a metre of its
        own. A first bar that is shorter than the second is its upbeat.
        """
        metres = {0: Metre()} | {
            FINEST * round(quarter * CROTCHET / FINEST): metre for quarter, metre in self.metres
        }
        spans = _spans(metres)
        (_, end, metre), second = next(spans), next(spans)
        if end < ticks_of(second[2]) and end in metres:
            yield Bar(0, 0, end, second[2], missing=ticks_of(second[2]) - end)
            number = 1
        else:
            yield Bar(1, 0, end, metre)
            number = 2
        yield Bar(number, *second)
        yield from (Bar(later, *span) for later, span in enumerate(spans, number + 1))


def _spans(metres: dict[int, Metre]) -> Iterator[tuple[int, int, Metre]]:
    """The start, end and metre of every bar, given the tick of each signature."""
    for (first, metre), (stop, _) in pairwise(metres.items()):
        for start in range(first, stop, ticks_of(metre)):
            end = min(start + ticks_of(metre), stop)
            lower = metre.denominator
            while (end - start) * lower % SEMIBREVE:
                lower *= 2
            yield start, end, Metre((end - start) * lower // SEMIBREVE, lower)
    first, metre = list(metres.items())[-1]
    yield from ((start, start + ticks_of(metre), metre) for start in count(first, ticks_of(metre)))
