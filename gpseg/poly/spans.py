"""From evidence for each pitch in each frame to notes, under the overlapping-chords prior.

This is the last step of the methods that judge one frame at a time. Evidence is in the units of
the thesis's energy, so ``c1``, ``c2`` and ``c3`` keep their published scale.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numba import njit

from gpseg.dsp.arrays import Floats, Integers
from gpseg.dsp.running import running_max
from gpseg.models.priors import OverlappingChords
from gpseg.models.templates import THESIS_RATE

SHORTEST = 3  # the fewest frames in a note


@dataclass(frozen=True, slots=True)
class Span:
    """A pitch that sounds from frame ``first`` up to ``stop``."""

    first: int
    stop: int
    pitch: int


def find_spans(
    evidence: Callable[[int], tuple[Floats, Floats]],
    pitches: range,
    hop_s: float,
    prior: OverlappingChords,
) -> list[Span]:
    """The notes that gain more evidence than they cost.

    Each pitch is solved exactly, twice. The first time, every note pays ``c1``. The second time,
    a note does not if it starts within a frame of where another pitch did.

    Args:
        evidence: For a pitch, what it gains by sounding in each frame, and by starting there.
    """

    def solve(pitch: int, chord_costs: Floats | float) -> list[Span]:
        sounding, starting = (track.astype(np.float64) for track in evidence(pitch))
        gains = sounding - prior.c3 * hop_s * THESIS_RATE
        found = best_runs(gains, starting - prior.c2 - chord_costs)
        return [Span(first, stop, pitch) for first, stop in found]

    frames = len(evidence(pitches[0])[0])
    alone = {pitch: solve(pitch, prior.c1) for pitch in pitches}

    def starts_near(spans: Iterable[Span]) -> Integers:
        firsts = np.array([span.first for span in spans], int)
        starts = np.bincount(firsts + 1, minlength=frames + 2)
        return starts[:-2] + starts[1:-1] + starts[2:]

    everyone = starts_near(span for spans in alone.values() for span in spans)
    return [
        span
        for pitch, own in alone.items()
        for span in solve(pitch, prior.c1 * (everyone == starts_near(own)))
    ]


@njit(cache=True)
def best_runs(gains: Floats, openings: Floats) -> list[tuple[int, int]]:
    """The disjoint runs of `SHORTEST` frames or more with the greatest total, last first.

    A run earns ``openings`` at its first frame and ``gains`` at each. Runs may touch.
    """
    best = np.zeros(len(gains) + 1)  # of the frames before each
    firsts = np.full(len(gains) + 1, -1)  # of the run that stops there, if the best has one
    running, first = -np.inf, 0
    for stop in range(SHORTEST, len(gains) + 1):
        running += gains[stop - 1]
        fresh = best[stop - SHORTEST] + openings[stop - SHORTEST]
        for frame in range(stop - SHORTEST, stop):
            fresh += gains[frame]
        if fresh >= running:
            running, first = fresh, stop - SHORTEST
        best[stop] = max(best[stop - 1], running)
        if running > best[stop - 1]:
            firsts[stop] = first
    runs, stop = [], len(gains)
    while stop > 0:
        if firsts[stop] < 0:
            stop -= 1
        else:
            runs.append((firsts[stop], stop))
            stop = firsts[stop]
    return runs


def rises(amplitude: Floats) -> Floats:
    """How much an amplitude grows across each frame where it climbs fastest, and 0 elsewhere."""
    padded = np.pad(amplitude, 3)  # a note may start at the first frame

    def at(offset: int) -> Floats:
        return padded[3 + offset :][: len(amplitude)]

    after = (at(1) + at(2) + at(3)) / 3
    before = np.maximum(at(-2), at(-3))
    climb = at(1) - at(-1) + (at(2) - at(-2)) / 2
    fastest = climb >= running_max(climb, 2, 2)
    return np.maximum(after - before, 0) * fastest
