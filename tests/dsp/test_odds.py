import numpy as np
import pytest
from scipy.special import log_softmax

from gpseg.dsp.odds import against_rest, log_shares, weighted_sum


@pytest.mark.parametrize("axis", [0, 1, -1])
def test_shares_are_scipys_even_where_exponentials_overflow(axis):
    scores = np.random.default_rng(0).normal(0, 500, (4, 7))
    assert log_shares(scores, axis) == pytest.approx(log_softmax(scores, axis))


def test_a_rest_takes_what_the_pitches_leave():
    log_odds = np.log([[1.0, 2.0], [3.0, 4.0]])
    assert np.exp(against_rest(log_odds)) == pytest.approx(np.array([[2, 4, 2], [3, 4, 1]]) / 8)
    assert against_rest(log_odds.T, axis=0) == pytest.approx(against_rest(log_odds).T)


def test_cues_of_different_shapes_are_summed_by_name():
    cues = {"rows": np.array([[1.0], [2.0]]), "columns": np.array([10.0, 20.0])}
    total = weighted_sum(cues, {"columns": 0.5, "rows": -1, "unused": 9})
    assert total.tolist() == [[4, 9], [3, 8]]
