"""Sharp or flat for each root, by nearness on the line of fifths to the key and the passage."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from gpseg.dsp.running import running_mean
from gpseg.music.chords import QUALITIES, Chord, fifths_of_degree
from gpseg.music.tonality import Tonality

# Places on the line of fifths count from C, and costs are distances along it.
_MAJOR_CENTRE, _MINOR_CENTRE = 2.0, 2.5  # the middle of a key's chords, above its signature
_LEADING_NOTE = 5  # above the tonic
_PASSAGE_CHORDS = 6  # on each side of a chord
_PLAIN_NAMES = range(-6, 11)  # G flat to A sharp: no songbook prints F flat or B sharp by choice


def spelt(chords: Sequence[Chord], keys: Sequence[tuple[float, Tonality]]) -> tuple[Chord, ...]:
    """The chords, each with its root named for the key that holds at its middle.

    Args:
        keys: One or more, each after the time from which it holds.
    """
    changes_s = [time_s for time_s, _ in keys[1:]]
    named: list[Chord] = []
    for at, run in groupby(chords, lambda c: bisect_right(changes_s, (c.start_s + c.end_s) / 2)):
        own = list(run)
        roots = _roots(own, keys[at][1])
        named += (replace(chord, root=root) for chord, root in zip(own, roots, strict=True))
    return tuple(named)


def _roots(chords: Sequence[Chord], key: Tonality) -> list[int]:
    """Each chord's root, as a count of fifths above C."""
    centre = key.sharps + (_MINOR_CENTRE if key.is_minor else _MAJOR_CENTRE)
    names = np.array([chord.root % 12 for chord in chords])[:, None] + np.array([-12, 0, 12])
    middles = names + np.array([_middle(chord.quality) for chord in chords])[:, None]
    rows = np.arange(len(chords))
    nearest = middles[rows, np.abs(middles - centre).argmin(axis=1)]
    passage = running_mean(nearest, _PASSAGE_CHORDS, _PASSAGE_CHORDS)
    costs = np.abs(middles - (centre + passage[:, None]) / 2)
    # An augmented or diminished chord on the leading note is the dominant's, and is named so.
    is_altered = np.array(["5" not in QUALITIES[chord.quality][1].split() for chord in chords])
    costs[is_altered[:, None] & (names == key.tonic_fifths + _LEADING_NOTE)] = 0
    is_in_key = (names >= key.sharps - 1) & (names <= key.sharps + 5)
    costs[~is_in_key & ~np.isin(names, _PLAIN_NAMES)] = np.inf
    return names[rows, costs.argmin(axis=1)].tolist()


def _middle(quality: str) -> float:
    """The mean place of a chord's triad, above its root."""
    return float(np.mean([fifths_of_degree(each) for each in QUALITIES[quality][1].split()[:3]]))
