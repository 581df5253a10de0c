"""Series as businesses and sensors have them: with cycles, counts, skew and uneven noise."""

import numpy as np
import pytest
from scipy.signal import lfilter

from gpseg import fit_trend
from gpseg.base.errors import ConfigError, InputError

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

T = np.arange(240)
DAYS = np.datetime64("2023-01-02") + T
MONTHS = np.datetime64("2000-01") + T
WEEKEND = -400.0 * (T % 7 >= 5)


def rng(seed=0):
    return np.random.default_rng(seed)


def changes(trend):
    return [segment.first_row for segment in trend.segments[1:]]


def test_a_weekend_dip_hides_no_step():
    values = 1000 + WEEKEND + 200 * (T >= 150) + rng().normal(0, 30, 240)
    trend = fit_trend(values, DAYS)
    assert (changes(trend), trend.periods) == ([150], pytest.approx([7]))
    change = trend.segments[1]
    assert abs(change.step - 200) < 3 * change.step_error < 30
    assert change.earliest == change.start == change.latest == "2023-06-01"
    assert np.std(values - trend.fitted - trend.cycle) == pytest.approx(30, rel=0.15)
    assert changes(fit_trend(values, period=7)) == [150]
    assert fit_trend(values, period=0).cycle is None


@pytest.mark.parametrize(
    ("cycle", "period"),
    [
        (np.sin(T / 5.3), 2 * np.pi * 5.3),
        (T % 30 / 10, 30),
        (3.0 * (T % 12 == 11), 12),
        (T % 2, 2),
    ],
)
def test_a_line_a_cycle_and_noise_have_no_change(cycle, period):
    trend = fit_trend(0.02 * T + 5 * cycle + rng(1).normal(size=240))
    assert (changes(trend), trend.periods) == ([], pytest.approx([period], rel=0.01))
    assert not trend.is_outlier.any()


@pytest.mark.parametrize("period", [None, 12])
def test_a_season_that_grows_with_the_level_is_one_year_long(period):
    values = (20 + T) * (1 + 0.3 * np.sin(T * np.pi / 6)) * rng(2).normal(1, 0.03, 240)
    trend = fit_trend(values, MONTHS, period=period)
    assert (changes(trend), trend.periods) == ([], pytest.approx([1]))
    assert np.ptp(trend.cycle[-12:]) > 4 * np.ptp(trend.cycle[:12])


def test_a_day_and_a_week_are_both_found_across_gaps():
    t = np.flatnonzero(rng(3).random(1000) > 0.1)
    values = 3 * np.sin(t * np.pi / 12) - 2 * (t % 168 >= 120) + rng(3).normal(0, 0.5, len(t))
    trend = fit_trend(values + 2 * (t >= 600), np.datetime64("2024-01-01T00") + t)
    assert max(trend.periods) == pytest.approx(7)
    assert np.std(values + 2 * (t >= 600) - trend.fitted - trend.cycle) < 0.55
    assert changes(trend) == [np.searchsorted(t, 600)]


def test_refills_at_uneven_times_are_a_cycle_but_stairs_are_changes():
    tank = np.concatenate([np.linspace(10, 0, days) for days in rng(4).integers(18, 24, 14)])
    assert changes(fit_trend(tank[:240] + rng(4).normal(0, 0.3, 240))) == []
    assert changes(fit_trend(T // 40 + rng(4).normal(0, 0.1, 240))) == [40, 80, 120, 160, 200]


def test_noise_alone_has_no_cycle():
    walks = (rng(seed).normal(size=120).cumsum() for seed in range(5))
    assert [fit_trend(walk).periods for walk in walks] == [()] * 5


def test_rare_counts_change_once():
    trend = fit_trend(rng(5).poisson(np.where(T < 120, 0.1, 1.5)))
    assert changes(trend) == pytest.approx([120], abs=5)
    assert trend.segments[0].level_error < trend.segments[1].level_error / 2


def test_rain_keeps_its_wet_days_and_its_mean():
    rain = rng(6).exponential(4, 240) * (rng(7).random(240) < 0.3)
    trend = fit_trend(rain)
    assert (changes(trend), trend.is_outlier.sum()) == ([], 0)
    assert trend.fitted.mean() == pytest.approx(rain.mean(), rel=0.02)
    assert list(np.flatnonzero(fit_trend(rain + 9999 * (T == 50)).is_outlier)) == [50]


def test_floods_are_no_changes():
    flow = np.exp(0.5 * lfilter([1], [1, -0.9], rng(10).normal(size=400)))
    assert changes(fit_trend(flow)) == []


def test_a_burst_of_noise_is_no_change():
    values = rng(8).normal(size=240) * np.where(abs(T - 150) < 25, 8, 1)
    trend = fit_trend(values, overrides={"skip_outliers": False})
    assert changes(trend) == []
    assert "size varies" in trend.remarks[0]
    assert not fit_trend(values, overrides={"even_noise": True}).remarks


def test_a_verdict_that_hangs_on_the_resolution_says_so():
    values = T + rng(9).normal(0, 0.02, 240)
    assert fit_trend(values).caveats == ()
    (caveat,) = fit_trend(values + 0.3 * (T >= 100)).caveats
    assert caveat.startswith("resolution=0")
    assert caveat.endswith("about 1 change")


def test_bad_periods():
    for period in (1, -7, np.nan, "weekly"):
        with pytest.raises(ConfigError, match="2 time steps or more"):
            fit_trend(T, period=period)
    with pytest.raises(InputError, match="240 steps long"):
        fit_trend(T, period=200)


@pytest.mark.parametrize("seed", range(3))
def test_a_few_spells_of_use_are_changes_however_regular(seed):
    switches = np.arange(1, 10) * 24 + rng(seed).integers(-4, 5, 9)
    values = np.searchsorted(switches, T, "right") % 2 + rng(seed).normal(0, 0.05, 240)
    trend = fit_trend(values)
    assert (changes(trend), trend.periods) == (pytest.approx(switches, abs=1), ())
