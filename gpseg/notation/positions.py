"""How strongly a player prefers the low frets, which the fitted costs of a fingering cannot tell.

The constants were set by trial: no labelled basses, banjos, ukuleles or beginners were at hand.
"""

from collections.abc import Sequence

import numpy as np

from gpseg.dsp.roll import Roll
from gpseg.music.instruments import GUITAR_TOP

MILD_PULL, _FIRM_PULL = 0.25, 0.6  # nats a fret

_MOST_NOTES_A_STEP = 1.15  # on average, in one line
_LEAST_IN_KEY = 0.93  # a share of the notes
_SLOW_S = 0.45  # from one note to the next
_EXACT_S = 0.002  # lengths this alike are the same


def pull_to_nut(roll: Roll, chords: Sequence[Sequence[int]], strings: tuple[int, ...]) -> float:
    """The cost of each fret, beyond what guitarists who improvise in mid-neck have taught."""
    if strings[0] < GUITAR_TOP:
        return MILD_PULL
    is_guitar = len(strings) >= 6
    return _FIRM_PULL if not is_guitar or _is_simple_tune(roll, chords, strings) else 0


def _is_simple_tune(roll: Roll, chords: Sequence[Sequence[int]], strings: tuple[int, ...]) -> bool:
    """Whether a beginner might play it: one line, in a key of the open strings, at a plain pace.

    A plain pace is a slow one, or that of written music, where four exact lengths make most.
    """
    if len(chords) < 2 or len(roll) > _MOST_NOTES_A_STEP * len(chords):
        return False
    fifths = 7 * (roll.pitches - strings[0]) % 12  # above the first string: E, on a guitar
    in_key = max(np.mean((fifths + 5 - sharps) % 12 < 7) for sharps in range(-1, 5))
    gaps_s = np.diff(roll.onsets_s[[notes[0] for notes in chords]])
    counts = np.unique(np.round(gaps_s / _EXACT_S), return_counts=True)[1]
    is_written = np.sort(counts)[-4:].sum() >= 0.8 * len(gaps_s)
    return bool(in_key >= _LEAST_IN_KEY and (is_written or np.median(gaps_s) >= _SLOW_S))
