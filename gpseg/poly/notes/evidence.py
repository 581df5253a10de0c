"""The odds that a candidate is a note: a weighted sum of its cues, named as in `Cues`.

These weights are the method's fitted constants. ``python -m benchmarks.weights`` fits them by
logistic regression and cross-validates them.
"""

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.poly.notes.cues import Cues

WEIGHTS = {
    "base": 4.19,
    "rise": 3.28,
    "level_while_rising": -2.37,
    "sustain": 0.87,
    "total_level": 0.46,
    "voice_leading": 0.63,
    "dip": 1.53,
    "disturbance": 2.55,
    "unexplained": 0.92,
    "leakage": -1.75,
    "above_register": -2.22,
    "pitch_usage": 0.27,
    "noise": -0.98,
}

# Added where notes are held rather than struck: there a swell is seldom a new note.
HELD_WEIGHTS = {
    "base": -2.72,
    "level_while_rising": -1.57,
    "overtone": -1.19,
    "missing_fundamental": 0.82,
    "recovery": 0.48,
    "swell": -0.14,
}

_NOISE_PROMINENCE = 0.4  # chance peaks in noise reach about 0.3
_NOISE_PENALTY = 12.0  # log odds, for no prominence at all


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
