"""From the network's odds to a sequence of chords: first their triads, then their full names.

Choosing the triad first keeps a doubt between C, C6 and Cmaj7 from handing the step to A minor.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gpseg.dsp.arrays import Floats, Integers
from gpseg.dsp.viterbi import cheapest_path
from gpseg.harmony.network import Odds
from gpseg.harmony.vocabulary import NONE, QUALITY_NAMES, semitones_of
from gpseg.music.chords import QUALITIES

# The qualities that share their first three notes.
TRIADS = (
    ("maj", "7", "maj7", "maj6"), ("min", "min7", "min6"), ("dim", "dim7", "hdim7"),
    ("aug",), ("sus2",), ("sus4",), ("5",),
)  # fmt: skip

# These are in steps that are named wrongly, and were set by trial.
_CHANGE_COST = 0.25  # of a new triad, for each unit of the network's surprise at a change there
_LEAST_CHANGE_COST = 0.3
_RENAMING_COST = 2.0  # of a new seventh or bass note under the same triad
_PLAIN = 0.1  # a step's reward for a triad with nothing added, and again for its root in the bass

_MEMBERS = np.array([[name in triad for triad in TRIADS] for name in QUALITY_NAMES], np.float32)


class Span(NamedTuple):
    """A chord from one step up to another. Its root is a pitch class, and its bass a degree."""

    first: int
    stop: int
    root: int
    quality: str
    bass: str


def decode(odds: Odds) -> list[Span]:
    """The chords that are expected to be right for the most steps, less a cost for each change."""
    chances = np.exp(odds.states)
    qualities = chances[:, :NONE].reshape(len(chances), 12, -1)
    triads = np.column_stack([(qualities @ _MEMBERS).reshape(len(chances), -1), chances[:, NONE]])
    change_costs = _LEAST_CHANGE_COST + _CHANGE_COST * np.logaddexp(0, -odds.changes)
    spans = []
    for first, stop, state in _best_runs(triads, change_costs):
        root, triad = divmod(state, len(TRIADS))
        if root == 12:
            continue
        steps = slice(first, stop)
        names, gains = _namings(TRIADS[triad], qualities[steps, root], odds.basses[steps, root])
        costs = np.minimum(_RENAMING_COST + change_costs[steps], 2 * _RENAMING_COST)
        spans += [
            Span(first + a, first + b, root, *names[n]) for a, b, n in _best_runs(gains, costs)
        ]
    return spans


def _namings(
    triad: tuple[str, ...], qualities: Floats, basses: Floats
) -> tuple[list[tuple[str, str]], Floats]:
    """Each quality and bass note that a triad may have, and the gain from each at each step."""
    names = [(quality, bass) for quality in triad for bass in _basses(quality)]
    columns: Integers = np.array([QUALITY_NAMES.index(quality) for quality, _ in names])
    total = qualities[:, np.unique(columns)].sum(axis=1, keepdims=True) + 1e-9
    lowest = np.exp(basses[:, [semitones_of(bass) for _, bass in names]])
    plainness = np.array([(quality == triad[0]) + (bass == "1") for quality, bass in names])
    return names, qualities[:, columns] / total + lowest + _PLAIN * plainness


def _basses(quality: str) -> list[str]:
    """A chord's own notes. A plain triad may also stand on its second or seventh, as in F/G."""
    others = {"maj": ["2", "b7", "7"], "min": ["b7"]}
    return QUALITIES[quality][1].split() + others.get(quality, [])


def _best_runs(gains: Floats, change_costs: Floats) -> Iterator[tuple[int, int, int]]:
    """The first step, the stop and the state of each run of the path that gains most."""
    differs = 1 - np.eye(gains.shape[1], dtype=np.float32)
    path = cheapest_path(-gains, lambda step: change_costs[step] * differs)
    edges = [0, *(np.flatnonzero(np.diff(path)) + 1).tolist(), len(path)]
    return ((first, stop, path[first]) for first, stop in pairwise(edges))
