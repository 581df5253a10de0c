"""The tempi and signatures of a MIDI file, and the place among its beats of any time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.metre import Metre, Tonality
from gpseg.score import TICKS, Score

_LONGEST_QUARTER_US = 0xFFFFFF  # that a MIDI file can state
_SLACK_S = 0.002  # a tempo is kept while it puts the beats this near to their times
_LEAST_LEAD_IN = 0.3  # of a beat: a shorter time before the first beat is made part of that beat


@dataclass(frozen=True)
class TempoMap:
    """Changes, each at a count of quarter notes from the file's start. The first are at 0.

    Attributes:
        tempi: Microseconds to a quarter note.
    """

    tempi: tuple[tuple[float, int], ...]
    metres: tuple[tuple[float, Metre], ...] = ((0, Metre()),)
    key: Tonality | None = None

    @classmethod
    def steady(cls, bpm: float) -> "TempoMap":
        return cls(((0, round(60e6 / bpm)),))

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


def following(score: Score) -> tuple[TempoMap, float]:
    """The map whose beats are a score's, and the quarter note at which its first bar begins.

    The file starts with the recording. So beats are added to fill the time before the first bar,
    or taken from the first bar if it began before the recording did; that bar is then a short one.
    """
    times_s, size = np.array(score.beat_times_s), score.metre.beats
    period_s, quarters = times_s[1] - times_s[0], score.metre.quarters_per_beat
    if times_s[0] > _LEAST_LEAD_IN * period_s:
        added = max(round(times_s[0] / period_s), 1)
        added = size * round(added / size) if added > size else added
        times_s = np.append(np.linspace(0, times_s[0], added, endpoint=False), times_s)
    else:
        first = min(
            int(np.searchsorted(times_s, _LEAST_LEAD_IN * period_s, "right")), len(times_s) - 1
        )
        added, times_s = 1 - first, np.append(0, times_s[first:])

    tempi: list[tuple[float, int]] = []
    now_s = 0.0
    for beat, next_s in enumerate(times_s[1:].tolist()):
        if not tempi or abs(now_s + quarters * tempi[-1][1] / 1e6 - next_s) > _SLACK_S:
            length_us = round((next_s - now_s) * 1e6 / quarters)
            tempi.append((beat * quarters, min(max(length_us, 1), _LONGEST_QUARTER_US)))
        now_s += quarters * tempi[-1][1] / 1e6

    sizes = {0: min(added, size)} if added > 0 else {}
    for bar in score.bars:
        start, end = max(bar.start // TICKS + added, 0), bar.end // TICKS + added
        if end > start and [end - start] != list(sizes.values())[-1:]:
            sizes[start] = end - start
    metres = tuple((beat * quarters, score.metre.of_bar(beats)) for beat, beats in sizes.items())
    return TempoMap(tuple(tempi), metres or ((0, score.metre),), score.key), added * quarters
