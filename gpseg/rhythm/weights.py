"""The weights by which beats, bars and the key are chosen.

`ACCENT` is set by judgement. The others are in ``gpseg/weights/beats.json``, which `training.beats`
fits, and are log odds for each unit of the cue that they name. A cue that is "heard" is measured in
the recording, and not in the notes.
"""

from collections.abc import Iterable

import numpy as np

from gpseg.base.weights import load_weights
from gpseg.dsp.arrays import Floats

# Each kind of accent's share in the one curve along which pulses are followed.
ACCENT = {
    "onset": 0.1,
    "thickness": 0.2,
    "length": 0.2,
    "gap": 0.1,
    "bass": 0.1,
    "loudness": 0.1,
    "harmony": 0.15,
    "low flux": 0.3,
    "middle flux": 0.4,
    "high flux": 0.2,
}


def row(table: str, names: Iterable[str]) -> Floats:
    """The weights of those names in a fitted table, in that order."""
    return np.array([load_weights("beats")[table][name] for name in names])


def chance() -> float:
    """The score that the best pulse passes in one of twenty pieces of random notes."""
    return load_weights("beats")["chance"]
