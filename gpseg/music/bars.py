"""The beats of a piece, and the bars that they make."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from operator import itemgetter
from statistics import median, median_low, mode
from typing import TypeVar

from gpseg.music.metre import MOST_BEATS, Metre
from gpseg.music.tonality import Tonality

T = TypeVar("T")

STRAIGHT = 0.5  # where in the beat an off-beat quaver falls, with no swing

_ON_BAR_LINE_S = 0.001  # a change this soon after a bar line is at it


@dataclass(frozen=True)
class Beats:
    """The beats of a piece.

    Attributes:
        times_s: When each falls, in rising order.
        positions: Each beat's place in its bar, from 1.
        metre: The time signature of most bars.
        swing: Where in the beat an off-beat quaver falls: 0.5 if straight, about 0.67 if swung.
        is_clear: False if the notes keep to these beats little better than chance would.
        is_stated: True if a file stated them, and False if they were found.
        other_bpm, other_metre: The runner-up, if the one that was found is in doubt.
    """

    times_s: tuple[float, ...] = ()
    positions: tuple[int, ...] = ()
    metre: Metre = Metre()
    swing: float = STRAIGHT
    is_clear: bool = False
    is_stated: bool = False
    other_bpm: float | None = field(default=None, compare=False, repr=False)
    other_metre: Metre | None = field(default=None, compare=False, repr=False)

    @property
    def bpm(self) -> float | None:
        """The median tempo in beats a minute, or None if there are not two beats."""
        intervals_s = [later - earlier for earlier, later in pairwise(self.times_s)]
        middle = median_low if self.is_stated else median  # a tempo that the file does state
        return 60 / middle(intervals_s) if intervals_s else None

    @property
    def bars(self) -> list[int]:
        """The number of each beat's bar. The first whole bar is 1, so that an upbeat is in 0."""
        numbers, bar = [], 0
        for position in self.positions:
            bar += position == 1
            numbers.append(bar)
        return numbers

    @property
    def counts_every_note(self) -> bool:
        """Whether most bars have a beat for each of the metre's notes, as 6/8 in six has."""
        lasts = [place for place, following in pairwise(self.positions) if following == 1]
        return mode(lasts or [max(self.positions, default=0)]) == self.metre.numerator

    def __str__(self) -> str:
        if not self.bpm:
            return "no beat"
        found = f"{self.bpm:.0f} bpm in {self.metre}"
        if self.swing != STRAIGHT:
            found += " with swing"
        return found if self.is_clear else f"no clear beat (barred at {found})"


@dataclass(frozen=True)
class Markings:
    """A piece's signatures and tempo marks, each after the time in seconds from which it holds.

    Attributes:
        tempos: In crotchets (quarter notes) a minute. Only a file that states its tempo has any.
    """

    metres: tuple[tuple[float, Metre], ...] = ()
    keys: tuple[tuple[float, Tonality], ...] = ()
    tempos: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True)
class PlayedBar:
    """One bar, as it falls in time.

    Attributes:
        number: The first whole bar is 1, so that an upbeat is 0.
        beats_s: The times of its beats. An upbeat, or a last bar, may have fewer than its metre.
        end_s: When the next bar begins.
    """

    number: int
    beats_s: tuple[float, ...]
    end_s: float
    metre: Metre
    key: Tonality | None

    @property
    def start_s(self) -> float:
        return self.beats_s[0]

    @property
    def bpm(self) -> float:
        """Its mean tempo, in beats a minute."""
        return 60 * len(self.beats_s) / (self.end_s - self.start_s)


def keys_in_force(markings: Markings, key: Tonality | None) -> Sequence[tuple[float, Tonality]]:
    """The marked keys if there are several, or else ``key`` from the start, or C major."""
    return markings.keys if len(markings.keys) > 1 else ((0.0, key or Tonality()),)


def metres_in_force(markings: Markings, beats: Beats) -> Sequence[tuple[float, Metre]]:
    """The marked metres. A file's own say nothing of beats that were found in spite of them."""
    return markings.metres if beats.is_stated or not markings.tempos else ()


def bars_of(beats: Beats, markings: Markings, key: Tonality | None) -> Iterator[PlayedBar]:
    """The bars that two or more beats make. ``key`` holds until another is marked."""
    times_s, numbers = beats.times_s, beats.bars
    if len(times_s) < 2:
        return
    metres = metres_in_force(markings, beats)
    ends_s = (*times_s, 2 * times_s[-1] - times_s[-2])
    firsts = [0, *(at for at, place in enumerate(beats.positions) if at and place == 1)]
    counts_every_note = beats.counts_every_note
    for first, stop in pairwise([*firsts, len(times_s)]):
        is_whole = beats.positions[first] == 1 and stop < len(times_s)
        # An upbeat has the metre of the bar that it leads to.
        marked = _marked_at(metres, times_s[first] if beats.positions[first] == 1 else ends_s[stop])
        metre = marked or beats.metre
        if is_whole and counts_every_note and metre == beats.metre:
            metre = Metre(stop - first, metre.denominator)
        elif is_whole and (metre.denominator < 16 or metre.beats <= MOST_BEATS):  # unlike 29/32
            metre = metre.of_bar(stop - first)
        yield PlayedBar(
            numbers[first],
            times_s[first:stop],
            ends_s[stop],
            metre,
            _marked_at(markings.keys, times_s[first]) or key,
        )


def _marked_at(changes: Sequence[tuple[float, T]], time_s: float) -> T | None:
    """The value that holds at a time, or None before the first change."""
    count = bisect_right(changes, time_s + _ON_BAR_LINE_S, key=itemgetter(0))
    return changes[count - 1][1] if count else None
