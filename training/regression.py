"""Logistic and softmax regression, by Newton's method under a Gaussian prior on the weights.

In both, ``ridge`` is the precision of that prior, as one number or one for each weight, and an
example's importance is the number of times that it counts. There is no constant unless a cue is 1.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, log_expit

from gpseg.dsp.arrays import Floats, Mask

# From weights to the log likelihood, its gradient, and the Fisher information.
_Likelihood = Callable[[Floats], tuple[float, Floats, Floats]]

_MOST_STEPS, _MOST_HALVINGS = 200, 20
_CONVERGED = 1e-7  # the gain of a step, as a share of the log posterior


@dataclass(frozen=True, eq=False)
class Choices:
    """Some choices, each of one among the same number of alternatives.

    Attributes:
        cues: (choices, alternatives, cues). The weighted sum of an alternative's is its log odds.
        merits: (choices, alternatives): 1 for the right one and 0 for the wrong ones, or between
            for one that is nearly right. Each choice needs a possible alternative with some merit.
        importances: One for each choice, or one for all.
        possible: Which of (choices, alternatives) may be chosen, if not all.
    """

    cues: Floats
    merits: Floats
    importances: Floats | float = 1.0
    possible: Mask | bool = True


def logistic_regression(
    cues: Floats, targets: Floats, importances: Floats | float = 1.0, ridge: Floats | float = 1.0
) -> Floats:
    """The weights whose sum over each of (examples, cues) best gives its target's log odds.

    A target is 0 or 1, or a probability.
    """

    def likelihood(weights: Floats) -> tuple[float, Floats, Floats]:
        log_odds = cues @ weights
        chances = expit(log_odds)
        return (
            np.sum(importances * (log_expit(-log_odds) + targets * log_odds)),
            (importances * (targets - chances)) @ cues,
            (cues.T * (importances * chances * (1 - chances))) @ cues,
        )

    return _maximise(likelihood, np.broadcast_to(ridge, cues.shape[1]))


def softmax_regression(
    every: Sequence[Choices], ridge: Floats | float = 1.0, never_negative: Iterable[int] = ()
) -> Floats:
    """The weights of a softmax over each choice that maximise the log of its expected merit.

    The weights of the cues whose indices are in ``never_negative`` are kept from going below 0.
    """

    def likelihood(weights: Floats) -> tuple[float, Floats, Floats]:
        values, gradients, informations = zip(*(_softmax(c, weights) for c in every), strict=True)
        return sum(values), np.sum(gradients, axis=0), np.sum(informations, axis=0)

    return _maximise(likelihood, np.broadcast_to(ridge, every[0].cues.shape[2]), never_negative)


def _softmax(choices: Choices, weights: Floats) -> tuple[float, Floats, Floats]:
    """The `_Likelihood` of some choices. The large products keep to the cues' own precision."""
    cues = choices.cues.astype(np.result_type(choices.cues, np.float32), copy=False)
    importances = np.broadcast_to(choices.importances, len(cues))
    scores = np.where(choices.possible, cues @ weights.astype(cues.dtype), -np.inf).astype(float)
    chances = np.exp(np.maximum(scores - scores.max(axis=1, keepdims=True), -600))
    chances /= chances.sum(axis=1, keepdims=True)
    expected = np.sum(chances * choices.merits, axis=1)
    pulls = importances[:, None] * chances * choices.merits / expected[:, None]
    deviations = cues - chances.astype(cues.dtype)[:, None] @ cues
    gradient = np.tensordot(pulls.astype(cues.dtype), deviations)
    roots = np.sqrt(importances[:, None] * chances)
    deviations *= np.where(roots > 1e-12, roots, 0).astype(cues.dtype)[..., None]  # no denormals
    rows = deviations.reshape(-1, len(weights))
    return importances @ np.log(expected), gradient.astype(float), (rows.T @ rows).astype(float)


def _maximise(likelihood: _Likelihood, ridge: Floats, never_negative: Iterable[int] = ()) -> Floats:
    """The most probable weights. A step is halved until it gains, and stops at any bound."""
    weights, least = np.zeros(len(ridge)), np.full(len(ridge), -np.inf)
    least[list(never_negative)] = 0
    value, gradient, information = likelihood(weights)
    for _ in range(_MOST_STEPS):
        slope, step = gradient - ridge * weights, np.zeros(len(weights))
        free = (weights > least) | (slope > 0)
        curvature = (information + np.diag(ridge))[np.ix_(free, free)]
        step[free] = np.linalg.solve(curvature, slope[free])
        if slope @ step <= _CONVERGED * abs(value):
            break
        for halvings in range(_MOST_HALVINGS):
            trial = np.maximum(weights + step / 2**halvings, least)
            reached, gradient, information = likelihood(trial)
            if (reached := reached - ridge @ trial**2 / 2) > value:
                break
        else:
            break
        weights, value = trial, reached
    return weights
