import numpy as np
import pytest

from gpseg.dsp.roll import Roll
from gpseg.notation.divisions import TABLES
from training.divisions import CHORDS, Example, fit_weights, gradient
from training.folds import NO_FOLDS
from training.material.timed import Take


def example(count):
    """A player whose quavers come so late that they sound dotted."""
    places = np.arange(count) / 2
    onsets_s = 1 + 0.6 * (places + 0.24 * (places % 1 > 0))
    roll = Roll(onsets_s, onsets_s + 0.1, 60 + np.arange(count) % 5, np.full(count, 64))
    return Example.of("late", Take(NO_FOLDS, roll, places, 1 + 0.6 * np.arange(count)))


def test_the_gradient_is_that_of_the_labels_probability():
    late, rng = example(CHORDS), np.random.default_rng(0)
    weights = {
        name: rng.normal(0, 0.3, np.prod([*map(len, axes)])) for name, axes in TABLES.items()
    }

    def loss(weights):
        states, odds = late.chords.state_costs(weights), np.exp(-late.chords.move_costs(weights))
        sums = []
        for costs in (states, states + late.penalties()):
            paths = np.exp(-costs[0])
            for move, cost in zip(odds, costs[1:], strict=True):
                paths = paths @ move * np.exp(-cost)
            sums.append(np.log(paths.sum()))
        return sums[0] - sums[1]

    way = {name: rng.normal(0, 1e-5, len(each)) for name, each in weights.items()}
    slopes = gradient(late.chords, late.penalties(), weights)
    rise = loss({name: weights[name] + way[name] for name in way}) - loss(weights)
    assert rise == pytest.approx(sum(slopes[name] @ way[name] for name in way), rel=0.01)


def test_the_fit_learns_a_players_habit():
    late = example(2 * CHORDS)
    assert late.right_share(fit_weights([late], 0)) < 0.6
    assert late.right_share(fit_weights([late], 8)) == 1
