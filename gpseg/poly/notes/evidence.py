"""The odds that a candidate is a note: a weighted sum of its cues.

These weights are the method's fitted constants. ``python -m benchmarks.weights`` fits them by
logistic regression and cross-validates them.
"""

import numpy as np

from gpseg.models.tracks import Floats
from gpseg.poly.notes.cues import Cues

WEIGHTS = {
    "base": 4.41,
    "rise": 4.18,
    "already": -3.07,
    "lasting": 1.01,
    "need": 1.03,
    "neighbour": -2.13,
    "height": -2.24,
    "familiar": 0.28,
    "noise": -2.09,
}
# Added where notes are held rather than struck: there a swell is seldom a new note.
HELD_WEIGHTS = {"base": -3.16, "already": -1.78, "parent": -0.86, "dip": 0.87, "swell": -0.8}


def terms(cues: Cues, held: float) -> Floats:
    """(candidates, weights): what each of `WEIGHTS` and then `HELD_WEIGHTS` multiplies."""
    values = {name: getattr(cues, name)() for name in WEIGHTS | HELD_WEIGHTS if name != "base"}
    values["base"] = np.ones_like(values["rise"])
    columns = [values[name] for name in WEIGHTS] + [held * values[name] for name in HELD_WEIGHTS]
    return np.stack(columns, axis=1)


def log_odds(cues: Cues, held: float) -> Floats:
    return terms(cues, held) @ np.array([*WEIGHTS.values(), *HELD_WEIGHTS.values()])
