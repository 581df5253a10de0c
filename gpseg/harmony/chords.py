"""The chords of a piece, from the levels of its recording or from its notes alone."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from gpseg.base.weights import load_arrays
from gpseg.dsp.arrays import Floats, split
from gpseg.dsp.roll import Roll
from gpseg.harmony.decode import decode
from gpseg.harmony.features import KEY_STEPS, Features, features_of, levels_of_notes
from gpseg.harmony.grid import Grid
from gpseg.harmony.network import DILATIONS, Odds, weigh
from gpseg.harmony.repeats import shared_among_repeats
from gpseg.harmony.spelling import spelt
from gpseg.music.chords import Chord
from gpseg.music.tonality import Tonality

CHUNK_STEPS = 1024  # weighed at a time: about four minutes, within which repeats are sought

_SHORTEST_S = 0.1  # no chord can be heard in less sound than this
_MARGIN_STEPS = KEY_STEPS + sum(DILATIONS) + 8  # the network sees no further from a step


@dataclass(frozen=True, eq=False)
class Heard:
    """A recording, as the fit of its notes shows it.

    Attributes:
        levels: (frames, `features.PITCHES`), with the first frame at ``start_s``.
        reference: The level of the loudest pitch near each frame.
        lead: The notes of its tune, if that was found.
        bass: The notes of its bass line, if that was found. The levels hold it too.
    """

    levels: Floats
    reference: Floats
    start_s: float
    hop_s: float
    lead: Roll
    bass: Roll

    def features(self, grid: Grid) -> Features:
        """Square roots are averaged over each step, so that a drum's stroke counts for little."""
        edges = np.rint((grid.edges_s - self.start_s) / self.hop_s).astype(int)
        edges = edges.clip(0, len(self.levels) - 1)
        frames = slice(edges[0], max(edges[-1], edges[-2] + 1))
        roots = np.sqrt(self.levels[frames] / self.reference[frames, None])
        sums = np.add.reduceat(roots, edges[:-1] - edges[0])
        levels = (sums / np.diff(edges).clip(1)[:, None]) ** 2
        return features_of(grid, levels, self.lead, self.bass)


@dataclass(frozen=True, eq=False)
class Written:
    """A piece's notes, with those of its tune apart if they are known."""

    notes: Roll
    lead: Roll

    def features(self, grid: Grid) -> Features:
        return features_of(grid, levels_of_notes(grid, self.notes), self.lead, self.lead[:0])


def find_chords(
    music: Heard | Written,
    grid: Grid,
    weights: Mapping[str, Floats] | None = None,
) -> tuple[Chord, ...]:
    """The chords in order, with gaps where there is none. They are spelt as in C major.

    Args:
        weights: The network's arrays, in place of those that come with gpseg.
    """
    if grid.edges_s[-1] - grid.edges_s[0] < _SHORTEST_S:
        return ()
    spans = decode(odds_of(music.features, grid, weights or load_arrays("chords")))
    edges_s = grid.edges_s.tolist()
    chords = [
        Chord(edges_s[span.first], edges_s[span.stop], 7 * span.root, span.quality, span.bass)
        for span in spans
    ]
    return spelt(chords, [(0.0, Tonality())])


def odds_of(
    features: Callable[[Grid], Features], grid: Grid, weights: Mapping[str, Floats]
) -> Odds:
    """The network's odds at every step, worked out a chunk at a time."""
    parts = []
    for own in split(range(len(grid)), CHUNK_STEPS):
        first = max(own.start - _MARGIN_STEPS, 0)
        shown = features(grid[range(first, own.stop + _MARGIN_STEPS)])
        odds = shared_among_repeats(weigh(shown, weights), shown)
        parts.append([each[own.start - first : own.stop - first] for each in odds])
    return Odds(*map(np.concatenate, zip(*parts, strict=True)))
