"""The steps of time at which a chord may change: half beats, or even steps where there are none."""

from dataclasses import dataclass

import numpy as np

from gpseg.dsp.arrays import Floats, Integers
from gpseg.dsp.roll import Roll
from gpseg.music.bars import Beats

# Where in its bar a step begins.
PLACES = DOWNBEAT, HALF_BAR, BEAT, OFFBEAT, UNKNOWN = range(5)

_FREE_STEP_S = 0.25  # a longer step than twice this is cut into such steps
_SHORTEST_STEP_S = 0.1


@dataclass(frozen=True, eq=False)
class Grid:
    """Successive steps of time.

    Attributes:
        edges_s: When each step begins, and when the last ends.
        places: For each step, one of `PLACES`.
    """

    edges_s: Floats
    places: Integers

    @classmethod
    def of(cls, beats: Beats, start_s: float, end_s: float) -> "Grid":
        """The steps from ``start_s`` to ``end_s``, which must not be the earlier."""
        starts_s, places = [start_s], [UNKNOWN]
        for time_s, place in _half_beats(beats):
            if abs(time_s - start_s) < _SHORTEST_STEP_S:
                places[0] = place
            elif starts_s[-1] + _SHORTEST_STEP_S <= time_s <= end_s - _SHORTEST_STEP_S:
                starts_s.append(time_s)
                places.append(place)
        edges_s = np.array([*starts_s, end_s])
        cuts = np.maximum(np.diff(edges_s) // _FREE_STEP_S, 1).astype(int)
        firsts = np.append(0, np.cumsum(cuts))
        finer_places = np.full(firsts[-1], UNKNOWN)
        finer_places[firsts[:-1]] = places
        return cls(np.interp(np.arange(firsts[-1] + 1), firsts, edges_s), finer_places)

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, steps: range) -> "Grid":
        return Grid(
            self.edges_s[steps.start : steps.stop + 1], self.places[steps.start : steps.stop]
        )

    @property
    def lengths_s(self) -> Floats:
        return np.diff(self.edges_s)

    def shares(self, roll: Roll) -> tuple[Integers, Integers, Floats]:
        """For each note and step that overlap: their indices, and the share of the step covered."""
        firsts = (np.searchsorted(self.edges_s, roll.onsets_s, "right") - 1).clip(0)
        stops = np.minimum(np.searchsorted(self.edges_s, roll.offsets_s), len(self))
        counts = np.maximum(stops - firsts, 0)
        notes = np.repeat(np.arange(len(roll)), counts)
        steps = np.arange(len(notes)) + (firsts - np.cumsum(counts) + counts)[notes]
        starts_s = np.maximum(roll.onsets_s[notes], self.edges_s[steps])
        ends_s = np.minimum(roll.offsets_s[notes], self.edges_s[steps + 1])
        return notes, steps, (ends_s - starts_s).clip(0) / self.lengths_s[steps]


def _half_beats(beats: Beats) -> list[tuple[float, int]]:
    """The time and place of each beat, and of the quavers between beats."""
    size = beats.metre.beats
    middle = size // 2 + 1 if size % 2 == 0 else None
    shares = (1 / 3, 2 / 3) if beats.metre.is_compound else (beats.swing,)
    found = []
    for index, (time_s, position) in enumerate(zip(beats.times_s, beats.positions, strict=True)):
        found.append((time_s, {1: DOWNBEAT, middle: HALF_BAR}.get(position, BEAT)))
        if index + 1 < len(beats.times_s):
            length_s = beats.times_s[index + 1] - time_s
            if length_s * (1 - shares[-1]) >= _SHORTEST_STEP_S:
                found += [(time_s + share * length_s, OFFBEAT) for share in shares]
    return found
