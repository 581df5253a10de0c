"""The network that weighs every chord at every step.

It holds a few numbers for each step and each of the twelve roots. Every root is treated alike, so
what it learns in one key holds in all. A layer lets a root see itself some steps before and after,
and the other roots at the same step: that is how it can learn progressions.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.odds import log_shares
from gpseg.harmony.features import Features

DILATIONS = (1, 2, 4, 8, 16, 1)  # how many steps away each layer looks

# The network takes a thin accompaniment for a lone melody too readily. This was set by trial.
_NONE_COST = 3.0
ROTATIONS = (np.arange(12)[:, None] + np.arange(12)) % 12  # pitch classes, from each root up


class Odds(NamedTuple):
    """Log probabilities, and log odds, at each step.

    Attributes:
        states: Of each state of the vocabulary, as (steps, states).
        basses: Of the lowest note's interval given the root, as (steps, roots, semitones).
        changes: The log odds that a chord on a new root begins.
    """

    states: Floats
    basses: Floats
    changes: Floats


def weigh(features: Features, weights: Mapping[str, Floats]) -> Odds:
    """Run the network whose arrays are ``weights``."""

    def layer(name: str, inputs: Floats) -> Floats:
        outputs = inputs.reshape(-1, inputs.shape[-1]) @ weights[f"{name}.weight"]
        return (outputs + weights[f"{name}.bias"]).reshape(*inputs.shape[:-1], -1)

    hidden = layer("chroma", from_each_root(features.chroma))
    hidden = np.maximum(hidden + layer("common", features.common)[:, None], 0)
    for number, reach in enumerate(DILATIONS):
        padded = np.pad(hidden, ((reach, reach), (0, 0), (0, 0)))
        in_time = np.dstack([padded[: -2 * reach], hidden, padded[2 * reach :]])
        others = from_each_root(layer(f"share.{number}", hidden))
        mixed = layer(f"steps.{number}", in_time) + layer(f"roots.{number}", others)
        hidden += layer(f"add.{number}", np.maximum(mixed, 0))
    none, changes = layer("overall", hidden.max(axis=1)).T
    none = none - _NONE_COST * features.is_sounding
    states = np.column_stack([layer("quality", hidden).reshape(len(hidden), -1), none])
    return Odds(log_shares(states), log_shares(layer("bass", hidden)), changes)


def from_each_root(values: Floats) -> Floats:
    """(steps, 12, channels) as (steps, roots, 12 times channels), counted up from each root."""
    return values[:, ROTATIONS].reshape(len(values), 12, -1)
