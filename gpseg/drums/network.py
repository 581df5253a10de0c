"""A small transformer (Vaswani and others, 2017) that says which drums each stroke holds.

A hi-hat under a snare or a singer cannot be heard in its own stroke. So each stroke attends to
those that sound like it, to its neighbours, and to the same place in other bars of the groove.
"""

from collections.abc import Mapping

import numpy as np

from gpseg.drums.strokes import Strokes
from gpseg.dsp.arrays import Floats

LAYERS, HEADS = 3, 6

_NEIGHBOUR_S = 0.12  # attention to a neighbour falls by a factor of e in this time
_LAG_WEIGHT, _CONTEXT_WEIGHT = 7, 9  # of the two kinds of repetition; all three were set by hand
_NEVER = -30


def log_odds(strokes: Strokes, weights: Mapping[str, Floats]) -> Floats:
    """Shape (strokes, drums), in the order of `gpseg.music.drums.KINDS`."""

    def dense(name: str, inputs: Floats) -> Floats:
        return inputs @ weights[f"{name}.weight"].T + weights[f"{name}.bias"]

    prior = attention_prior(strokes)
    state = dense("embed", np.maximum(dense("hear", strokes.cues), 0))
    for layer in range(LAYERS):
        mixed = dense(f"ask.{layer}", _normalised(state)).reshape(len(state), 3, HEADS, -1)
        queries, keys, values = mixed.transpose(1, 2, 0, 3)
        scores = queries @ keys.mT * keys.shape[-1] ** -0.5 + prior
        shares = np.exp(np.maximum(scores - scores.max(axis=2, keepdims=True), _NEVER))
        answers = shares @ values / shares.sum(axis=2, keepdims=True)
        state += dense(f"answer.{layer}", np.hstack(list(answers)))
        hidden = np.maximum(dense(f"widen.{layer}", _normalised(state)), 0)
        state += dense(f"narrow.{layer}", hidden)
    return dense("name", _normalised(state))


def attention_prior(strokes: Strokes) -> Floats:
    """Shape (`HEADS`, strokes, strokes): whom each head would attend to, as log odds.

    Two heads have no leaning, two lean to the strokes just before and just after, and two to the
    strokes at which the groove repeats.
    """
    times = (strokes.time_s / _NEIGHBOUR_S).astype(np.float32)
    ahead = times - times[:, None]
    prior = np.zeros((HEADS, *ahead.shape), np.float32)
    prior[2] = np.where(ahead > 0, -ahead, _NEVER)
    prior[3] = prior[2].T
    prior[4] = _LAG_WEIGHT * strokes.repetition[0]
    prior[5] = np.where(ahead != 0, _CONTEXT_WEIGHT * strokes.repetition[1], 0)
    return np.maximum(prior, _NEVER, out=prior)


def _normalised(state: Floats) -> Floats:
    centred = state - state.mean(axis=1, keepdims=True)
    return centred / np.sqrt((centred**2).mean(axis=1, keepdims=True) + np.float32(1e-5))
