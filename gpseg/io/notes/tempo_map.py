"""The tempi and signatures of a MIDI file, and the place among its beats of any time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.music.bars import Markings
from gpseg.music.metre import Metre
from gpseg.music.score import TICKS, Bar
from gpseg.music.tonality import Tonality

T = TypeVar("T")

_LONGEST_QUARTER_US = 0xFFFFFF  # that a MIDI file can state
_SLACK_S = 0.002  # a tempo is kept while it puts the beats this near to their times
_LEAST_LEAD_IN = 0.3  # of a beat: a shorter time before the first beat is made part of that beat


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
        times_s[0], lengths_us = 0, np.rint(60e6 / bpms).clip(1, _LONGEST_QUARTER_US)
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
    def _columns(self) -> tuple[Floats, Floats, Floats]:
        quarters, lengths_us = np.array(self.tempi, float).T
        starts_s = np.append(0, np.cumsum(np.diff(quarters) * lengths_us[:-1]) / 1e6)
        return quarters, lengths_us, starts_s

    def quarters_at(self, times_s: Floats) -> Floats:
        """Times as counts of quarter notes."""
        quarters, lengths_us, starts_s = self._columns
        tempo = np.maximum(np.searchsorted(starts_s, times_s, "right") - 1, 0)
        return quarters[tempo] + (times_s - starts_s[tempo]) * 1e6 / lengths_us[tempo]


def following(bars: Sequence[Bar], times_s: Floats, metre: Metre) -> tuple[TempoMap, Floats]:
    """The map in which those bars' beats fall at those times, and the place of each beat in it.

    The file starts with the recording. So beats are added to fill the time before the first bar,
    or taken from the first bar if it began before the recording did; that bar is then a short one.
    """
    from_zero_s, added = _beats_from_zero(times_s, metre.beats)
    quarters = metre.quarters_per_beat
    tempo_map = TempoMap(_tempi(from_zero_s, quarters), _metres(bars, metre, added))
    return tempo_map, quarters * (added + np.arange(len(times_s), dtype=float))


def _beats_from_zero(times_s: Floats, bar_beats: int) -> tuple[Floats, int]:
    """The beats made to begin at time 0, and how many that added. Any taken away count below 0."""
    period_s = times_s[1] - times_s[0]
    if times_s[0] > _LEAST_LEAD_IN * period_s:
        added = max(round(times_s[0] / period_s), 1)
        if added > bar_beats:
            added = bar_beats * round(added / bar_beats)
        return np.append(np.linspace(0, times_s[0], added, endpoint=False), times_s), added
    first = min(int(np.searchsorted(times_s, _LEAST_LEAD_IN * period_s, "right")), len(times_s) - 1)
    return np.append(0, times_s[first:]), 1 - first


def _tempi(times_s: Floats, quarters: float) -> tuple[tuple[float, int], ...]:
    """The changes of tempo that put beats of so many quarter notes at these times."""
    tempi: list[tuple[float, int]] = []
    now_s = 0.0
    for beat, next_s in enumerate(times_s[1:].tolist()):
        if not tempi or abs(now_s + quarters * tempi[-1][1] / 1e6 - next_s) > _SLACK_S:
            length_us = round((next_s - now_s) * 1e6 / quarters)
            tempi.append((beat * quarters, min(max(length_us, 1), _LONGEST_QUARTER_US)))
        now_s += quarters * tempi[-1][1] / 1e6
    return tuple(tempi)


def _metres(bars: Sequence[Bar], metre: Metre, added: int) -> tuple[tuple[float, Metre], ...]:
    """The changes of time signature, once ``added`` beats come before the first bar."""
    last_size = min(added, metre.beats)
    sizes = {0: last_size} if added > 0 else {}  # the beats to a bar, from the beat of each change
    for bar in bars:
        start, end = max(bar.start // TICKS + added, 0), bar.end // TICKS + added
        if end > start and end - start != last_size:
            sizes[start] = last_size = end - start
    changes = ((beat * metre.quarters_per_beat, metre.of_bar(size)) for beat, size in sizes.items())
    return tuple(changes) or ((0, metre),)
