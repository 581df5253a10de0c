"""Sharp or flat for each root, by nearness on the line of fifths to the key and the passage."""

from collections.abc import Sequence

import numpy as np

from gpseg.dsp.running import running_mean
from gpseg.harmony.decode import Span
from gpseg.music.chords import QUALITIES, fifths_of_degree
from gpseg.music.tonality import Tonality

# Places on the line of fifths count from C, and costs are distances along it.
_MAJOR_CENTRE, _MINOR_CENTRE = 2.0, 2.5  # the middle of a key's chords, above its signature
_PASSAGE_CHORDS = 6  # on each side of a chord
_PLAIN_NAMES = range(-6, 11)  # G flat to A sharp: no songbook prints F flat or B sharp by choice


def spell_roots(spans: Sequence[Span], key: Tonality) -> list[int]:
    """Each chord's root, as a count of fifths above C."""
    if not spans:
        return []
    centre = key.sharps + (_MINOR_CENTRE if key.is_minor else _MAJOR_CENTRE)
    names = np.array([7 * span.root % 12 for span in spans])[:, None] + np.array([-12, 0, 12])
    middles = names + np.array([_middle(span.quality) for span in spans])[:, None]
    rows = np.arange(len(spans))
    nearest = middles[rows, np.abs(middles - centre).argmin(axis=1)]
    passage = running_mean(nearest, _PASSAGE_CHORDS, _PASSAGE_CHORDS)
    costs = np.abs(middles - (centre + passage[:, None]) / 2)
    is_in_key = (names >= key.sharps - 1) & (names <= key.sharps + 5)
    costs[~is_in_key & ~np.isin(names, _PLAIN_NAMES)] = np.inf
    return names[rows, costs.argmin(axis=1)].tolist()


def _middle(quality: str) -> float:
    """The mean place of a chord's triad, above its root."""
    return float(np.mean([fifths_of_degree(each) for each in QUALITIES[quality][1].split()[:3]]))
