"""Series that wander or curve, which get their main turns."""

import numpy as np
import pytest
from scipy.signal import lfilter

from gpseg import fit_trend

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

T = np.arange(300)


def wander(seed, memory=1.0):
    return lfilter([1], [1, -memory], np.random.default_rng(seed).normal(size=len(T)))


def changes(trend):
    return [segment.first_row for segment in trend.segments[1:]]


@pytest.mark.parametrize("seed", range(3))
def test_both_crashes_of_a_price_are_found_in_any_units(seed):
    path = np.interp(T, [0, 120, 128, 220, 230, 300], [0, 1.5, 0.5, 1.4, 0.5, 0.6])
    price = np.exp(path + 0.04 * wander(seed, 0.95))
    found = changes(fit_trend(price))
    assert len(found) <= 5
    assert all(abs(np.subtract(found, crash)).min() <= 6 for crash in (124, 225))
    assert changes(fit_trend(1e6 * price, 1990 + T / 12)) == found


@pytest.mark.parametrize("continuous", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_curve_that_is_flat_and_then_climbs_is_not_one_line(seed, continuous):
    values = np.exp(T / 40 + 0.02 * wander(seed, 0.9))
    trend = fit_trend(values, continuous=continuous)
    assert 1 <= len(changes(trend)) <= 3
    assert 150 < changes(trend)[0] < 250
    assert trend.no_change_probability < 0.01
    assert np.std(values - trend.fitted) < 0.25 * np.std(values)


def test_the_turns_of_a_random_walk_are_said_to_be_chance():
    trend = fit_trend(wander(0))
    assert changes(trend)
    assert trend.no_change_probability > 0.5
    assert "random walk" in trend.caveats[0]
    assert changes(fit_trend(wander(0), overrides={"resolution": 0})) == []


def test_a_sharp_step_stays_though_it_is_small_in_the_plot():
    trend = fit_trend(3 * abs(T - 200) + wander(2) + 20 * (T >= 80))
    assert "main turns" in trend.remarks[-1]
    assert changes(trend) == [80, pytest.approx(200, abs=5)]
    assert trend.segments[1].earliest == trend.segments[1].latest == 80
