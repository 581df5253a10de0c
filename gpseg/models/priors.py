"""What a sequence of chords costs before any sound is heard (thesis 3.1.1 and 3.2.3).

A chord is a set of pitches, and a rest is the empty set. Both priors are Markov: the whole energy
is the sum of ``cost`` over the segments, the first of which follows a rest.
"""

from collections.abc import Set
from dataclasses import dataclass
from typing import ClassVar


@dataclass(frozen=True)
class RandomChords:
    """Chords are independent, and each pays for all its notes (eq. 43)."""

    c1: float
    c2: float
    memory: ClassVar[int] = 0  # how many earlier segments a cost depends on

    def cost(self, before: Set[int], chord: Set[int], length: int) -> float:
        """``c1`` plus ``c2`` for each note. A rest costs ``c1``, or nothing if that is negative."""
        return self.c1 + self.c2 * len(chord) if chord else max(self.c1, 0)


@dataclass(frozen=True)
class OverlappingChords:
    """Notes outlast chords: each is paid for where it starts, then by the sample (eq. 52)."""

    c1: float
    c2: float
    c3: float
    memory: ClassVar[int] = 1

    def cost(self, before: Set[int], chord: Set[int], length: int) -> float:
        """The cost of holding ``chord`` for ``length`` samples, straight after ``before``."""
        new = len(chord - before)
        return self.c1 * (new > 0) + self.c2 * new + self.c3 * length * len(chord)


Prior = RandomChords | OverlappingChords
