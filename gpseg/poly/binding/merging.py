"""Merging by binding energy (thesis 3.2 and 3.2.3). Times are in samples at 8 kHz."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Generic, TypeVar

from gpseg.base import progress
from gpseg.models.priors import Prior
from gpseg.poly.binding.chords import REST, Chord, Stretch, best_chord

S_co = TypeVar("S_co", bound=Stretch, covariant=True)

LONGEST = 32_000
"""No segment grows past 4 s, which keeps time in proportion to length. Notes may be longer."""

_GROWTH = 2  # footnote 20's D: how many more notes a union may have than the larger of its parts


@dataclass(frozen=True, slots=True)
class Segment:
    """A stretch with one chord. ``energy`` is its P, without the prior."""

    start: int
    stop: int
    pitches: tuple[int, ...]
    energy: float

    @property
    def chord(self) -> Chord:
        return frozenset(self.pitches)


@dataclass(frozen=True)
class Parse:
    """A segmentation of the recording, as it stands between two rounds of merging.

    Attributes:
        unions: For each pair of neighbours, the segment that would replace them, if it was fitted
            in an earlier round and nothing near it has changed since.
    """

    segments: list[Segment]
    unions: list[Segment | None]


@dataclass(frozen=True)
class Search(Generic[S_co]):
    """A recording's likelihood and prior.

    Attributes:
        stretch: Gives the sound from a start to a stop.
        pitch_count: How many pitches may be found.
        polyphony: The most notes in a chord, the thesis's K.
        attacks: Boundaries that are never merged away or moved.
    """

    stretch: Callable[[int, int], S_co]
    prior: Prior
    pitch_count: int
    polyphony: int
    attacks: frozenset[int] = frozenset()

    def segment(self, start: int, stop: int, chord: Chord) -> Segment:
        """A stretch with a given chord."""
        return Segment(start, stop, tuple(sorted(chord)), self.stretch(start, stop).energy(chord))

    def fit(self, start: int, stop: int, before: Chord, after: Chord, size: int) -> Segment:
        """A stretch with its best chord, between two others (eqs. 49 and 53).

        ``size`` is the number of notes that it held before. It may gain `_GROWTH` more.
        """
        prior = self.prior

        def cost(chord: Chord) -> float:
            return prior.cost(before, chord, stop - start) + prior.cost(chord, after, 0)

        stretch = self.stretch(start, stop)
        size = min(size + _GROWTH, self.polyphony, self.pitch_count)
        # The thesis drops the loop under the overlapping prior (footnote 19).
        chord = best_chord(stretch, cost, before | after, size, loop=not prior.memory)
        return self.segment(start, stop, chord)

    def energy(self, run: Sequence[Segment], before: Chord = REST, after: Chord = REST) -> float:
        """Eq. 47 or 52: all the terms that depend on a run of segments between two chords."""
        total = 0.0
        for segment in run:
            chord = segment.chord
            total += segment.energy + self.prior.cost(before, chord, segment.stop - segment.start)
            before = chord
        return total + self.prior.memory * self.prior.cost(before, after, 0)

    def saving(
        self, segments: Sequence[Segment], first: int, stop: int, new: Sequence[Segment]
    ) -> float:
        """How far the total falls if ``new`` replaces ``segments[first:stop]`` (eqs. 48, 55)."""
        around = chord_at(segments, first - 1), chord_at(segments, stop)
        return self.energy(segments[first:stop], *around) - self.energy(new, *around)


def chord_at(segments: Sequence[Segment], index: int) -> Chord:
    """A segment's chord. There are rests beyond both ends."""
    return segments[index].chord if 0 <= index < len(segments) else REST


def note_end(segments: Sequence[Segment], first: int, pitch: int) -> int:
    """The first segment from ``first`` on in which ``pitch`` does not sound."""
    while first < len(segments) and pitch in segments[first].pitches:
        first += 1
    return first


def first_parse(search: Search[Stretch], edges: Sequence[int]) -> Parse:
    """One segment a block, each fitted in the light of the one before."""
    segments: list[Segment] = []
    for start, stop in progress.track(pairwise(edges), len(edges) - 1):
        before = chord_at(segments, len(segments) - 1)
        segments.append(search.fit(start, stop, before, REST, 0))
    return Parse(segments, [None] * (len(segments) - 1))


def merge_round(search: Search[Stretch], parse: Parse) -> Parse:
    """Merge the pairs that together have the most binding energy. There may be none."""
    segments, unions = parse.segments, list(parse.unions)
    binding = [0.0] * len(unions)
    for i, (left, right) in enumerate(progress.track(pairwise(segments), len(unions))):
        if left.stop in search.attacks or right.stop - left.start > LONGEST:
            continue
        around = chord_at(segments, i - 1), chord_at(segments, i + 2)
        size = max(len(left.pitches), len(right.pitches))
        union = unions[i] = unions[i] or search.fit(left.start, right.stop, *around, size)
        binding[i] = search.saving(segments, i, i + 2, [union])

    reach = 1 + search.prior.memory
    chosen = set(choose_pairs(binding, reach))
    kept = [i for i in range(len(segments)) if i - 1 not in chosen]
    stale = {i + step for i in chosen for step in range(-reach, reach + 1)}
    merged = {i: joined for i in chosen if (joined := unions[i])}
    return Parse(
        [merged.get(i, segments[i]) for i in kept],
        [None if i in stale else unions[i] for i in kept[:-1]],
    )


def choose_pairs(binding: Sequence[float], reach: int) -> list[int]:
    """The positions with the greatest sum, of which no two are within ``reach`` of each other."""
    best = [0.0]  # best[i] is the greatest sum over the first i
    for i, energy in enumerate(binding):
        best.append(max(best[i], energy + best[max(i - reach, 0)]))
    chosen, i = [], len(binding) - 1
    while i >= 0:
        if best[i + 1] > best[i]:
            chosen.append(i)
            i -= reach
        i -= 1
    return chosen[::-1]
