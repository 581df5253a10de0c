"""The odds that a candidate is a note: a weighted sum of its cues.

These weights are the method's fitted constants. ``python -m benchmarks.weights`` fits them by
logistic regression and cross-validates them.
"""

import numpy as np

from gpseg.models.tracks import Floats
from gpseg.poly.notes.cues import Cues

WEIGHTS = {
    "base": 4.48,
    "rise": 3.82,
    "already": -2.73,
    "lasting": 0.83,
    "extent": 0.47,
    "release": 0.69,
    "gap": 1.6,
    "need": 0.88,
    "neighbour": -2.16,
    "height": -2.26,
    "familiar": 0.23,
    "noise": -0.79,
}
# Added where notes are held rather than struck: there a swell is seldom a new note.
HELD_WEIGHTS = {
    "base": -3.05,
    "already": -1.65,
    "parent": -0.95,
    "root": 0.55,
    "rebound": 0.52,
    "swell": -0.31,
}

_NOISE_PROMINENCE = 0.55  # the most that chance peaks in noise reach is two thirds of this
_NOISE_PENALTY = 12.0


def terms(cues: Cues, held: float) -> Floats:
    """(candidates, weights): what each of `WEIGHTS` and then `HELD_WEIGHTS` multiplies."""
    values = {name: getattr(cues, name)() for name in WEIGHTS | HELD_WEIGHTS if name != "base"}
    values["base"] = np.ones_like(values["rise"])
    columns = [values[name] for name in WEIGHTS] + [held * values[name] for name in HELD_WEIGHTS]
    return np.stack(columns, axis=1)


def log_odds(cues: Cues, held: float) -> Floats:
    """The weighted sum, less a steep penalty for partials no more prominent than noise has."""
    weights = np.array([*WEIGHTS.values(), *HELD_WEIGHTS.values()])
    shortfall = np.maximum(1 - cues.prominence() / _NOISE_PROMINENCE, 0)
    return terms(cues, held) @ weights - _NOISE_PENALTY * shortfall
