"""The regressions against a general optimiser of the objective as it is written down."""

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import expit, softmax

from training.regression import Choices, logistic_regression, softmax_regression


def test_logistic_regression_finds_the_most_probable_weights():
    rng = np.random.default_rng(0)
    cues, importances = rng.normal(size=(200, 3)), rng.uniform(0.2, 3, 200)
    targets, ridge = expit(cues @ [3, -1, 0] + rng.normal(size=200)), np.array([1, 20, 0.1])

    def loss(weights):
        chances = expit(cues @ weights)
        fit = targets * np.log(chances) + (1 - targets) * np.log1p(-chances)
        return ridge @ weights**2 / 2 - importances @ fit

    found = logistic_regression(cues, targets, importances, ridge)
    assert found == pytest.approx(minimize(loss, np.zeros(3)).x, abs=2e-3)


@pytest.mark.parametrize("never_negative", [(), (0, 1)])
def test_softmax_regression_finds_the_most_probable_weights(never_negative):
    rng, every = np.random.default_rng(1), []
    for width in (3, 7):
        cues = rng.normal(size=(60, width, 3))
        merits = softmax(cues @ [3, -2, 1] + rng.normal(size=(60, width)), axis=1)
        possible = (rng.random((60, width)) < 0.8) | (np.arange(width) == 0)
        every.append(Choices(cues, merits, rng.uniform(0.2, 3, 60), possible))

    def loss(weights):
        total = weights @ weights
        for each in every:
            odds = np.exp(each.cues @ weights) * each.possible
            total -= each.importances @ np.log((odds * each.merits).sum(1) / odds.sum(1))
        return total

    bounds = [(0 if cue in never_negative else None, None) for cue in range(3)]
    found = softmax_regression(every, 2.0, never_negative)
    assert found == pytest.approx(minimize(loss, np.zeros(3), bounds=bounds).x, abs=0.01)
    assert (found[1] == 0) == bool(never_negative)
