"""From named cues to log odds, and from log odds to probabilities that exclude each other."""

from collections.abc import Mapping

import numpy as np

from gpseg.dsp.arrays import Floats

Cues = dict[str, Floats]  # arrays that broadcast together
Weights = Mapping[str, Mapping[str, float]]  # for each decision, the weight of each of its cues


def weighted_sum(cues: Cues, weights: Mapping[str, float]) -> Floats:
    """The log odds that the cues give."""
    total = np.zeros(np.broadcast_shapes(*{cue.shape for cue in cues.values()}), np.float32)
    for name, cue in cues.items():
        total += weights[name] * cue
    return total


def log_shares(scores: Floats, axis: int = -1) -> Floats:
    """The log softmax: scores less a constant, so that their exponentials sum to 1 on the axis."""
    scores = scores - scores.max(axis=axis, keepdims=True)
    return scores - np.log(np.exp(scores).sum(axis=axis, keepdims=True))


def against_rest(log_odds: Floats, axis: int = -1) -> Floats:
    """The log probabilities of some pitches and then of a rest, from their odds against it."""
    rest = np.zeros_like(log_odds.max(axis=axis, keepdims=True))
    return log_shares(np.concatenate([log_odds, rest], axis), axis)
