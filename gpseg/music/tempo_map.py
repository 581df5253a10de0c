"""Tempi and signatures as a MIDI file holds them, and the bars that they make."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count, pairwise, takewhile
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from gpseg.music.bars import Beats, Markings
from gpseg.music.metre import MOST_BEATS, Metre
from gpseg.music.tonality import Tonality
from gpseg.music.written_time import CROTCHET, FINEST, QUAVER, SEMIBREVE, Bar, ticks_of

T = TypeVar("T")
_Floats = NDArray[np.float64]

LONGEST_QUARTER_US = 0xFFFFFF  # that a MIDI file can state

_MOST_IN_ALL = 200_000  # in a file
_LEAST_BEAT_S = 0.011
_EARLY = CROTCHET // 8  # a first note this early belongs to the next beat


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
        own. A first bar that is shorter than the second is its upbeat, unless it is over half as
        long and its metre comes back.
        """
        metres = {0: Metre()} | {
            FINEST * round(quarter * CROTCHET / FINEST): metre for quarter, metre in self.metres
        }
        spans = _spans(metres)
        (_, end, metre), second = next(spans), next(spans)
        is_ordinary = 2 * end > ticks_of(second[2]) and list(metres.values())[2:].count(metre) > 0
        if end < ticks_of(second[2]) and end in metres and not is_ordinary:
            yield Bar(0, 0, end, second[2], missing=ticks_of(second[2]) - end)
            number = 1
        else:
            yield Bar(1, 0, end, metre)
            number = 2
        yield Bar(number, *second)
        yield from (Bar(later, *span) for later, span in enumerate(spans, number + 1))

    def beats(self, start_s: float, end_s: float) -> Beats | None:
        """The beats of the bars in which music sounds. None if they are too many or too quick.

        If it begins in the second half of a bar, the beats before that are left out.
        """
        first, last = CROTCHET * self.quarters_at(np.array([start_s, end_s]))
        last = max(last - FINEST, first + _EARLY)
        places: dict[int, int] = {}
        lengths: Counter[Metre] = Counter()
        for index, bar in enumerate(takewhile(lambda bar: bar.start <= last, self.bars())):
            if max(index, len(places)) > _MOST_IN_ALL:
                return None
            if bar.end > first + _EARLY:
                lengths[bar.metre] += bar.end - bar.start
                is_late = 2 * (first + _EARLY - bar.downbeat) >= ticks_of(bar.metre)
                begins = max(bar.start, first + _EARLY - bar.beat if is_late else 0)
                places |= {t: n for n, t in enumerate(_counted(bar), 1) if t >= begins}
        if len(places) < 2:
            places |= {bar.end: 1}
        times_s = self.seconds_at(np.array(list(places)) / CROTCHET)
        if len(times_s) < 2 or np.diff(times_s).min() < _LEAST_BEAT_S:
            return None
        ((metre, _),) = lengths.most_common(1)
        return Beats(
            (*times_s.tolist(),), (*places.values(),), metre, is_clear=True, is_stated=True
        )


def _counted(bar: Bar) -> Sequence[int]:
    """The ticks at which a whole bar is counted: its beats, or for 29/32 its crotchets."""
    whole = Bar(bar.number, bar.downbeat, bar.end, bar.metre)
    return whole.groups[:-1] if bar.beat < QUAVER and bar.metre.beats > MOST_BEATS else whole.beats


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
