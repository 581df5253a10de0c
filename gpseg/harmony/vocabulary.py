"""The chords that can be named, as states: each quality on C, then each on C sharp, and so on."""

import numpy as np

from gpseg.music.chords import HEARD_QUALITIES, fifths_of_degree


def semitones_of(degree: str) -> int:
    """How far a degree such as ``b3`` lies above the root."""
    return 7 * fifths_of_degree(degree) % 12


QUALITY_NAMES = tuple(HEARD_QUALITIES)
NONE = 12 * len(QUALITY_NAMES)  # the last state, in which no chord sounds
STATES = NONE + 1
# For each quality, whether it has a note so many semitones above its root.
TONES = np.array(
    [
        np.isin(range(12), [*map(semitones_of, notes.split())])
        for _, notes in HEARD_QUALITIES.values()
    ]
)
