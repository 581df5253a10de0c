import csv
import json
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import lfilter

from gpseg.base.errors import ConfigError, GpsegWarning, InputError
from gpseg.commands.trend.command import fit_trend

RESERVOIR = Path(__file__).parents[2] / "data" / "reservoir.csv"
T = np.arange(200.0)


def noise(seed, coefficient=0.0, length=200):
    return lfilter([1], [1, -coefficient], np.random.default_rng(seed).normal(size=length))


def starts(trend):
    return [segment.first_row for segment in trend.segments]


BROKEN = 0.03 * T + 6 * (T >= 70) - 0.2 * np.maximum(T - 140, 0) + noise(0, 0.3)


def test_finds_a_step_and_a_turn_with_honest_errors():
    trend = fit_trend(BROKEN)
    assert starts(trend) == [0, 70, pytest.approx(140, abs=8)]
    for segment, slope in zip(trend.segments, (0.03, 0.03, -0.17), strict=True):
        assert abs(segment.slope - slope) < 3 * segment.slope_error < 0.05
    assert trend.no_change_probability < 1e-6
    assert trend.change_probability[70] > 0.9
    assert trend.change_probability.sum() == pytest.approx(2, abs=0.4)


def test_correlated_noise_about_a_line_seldom_gets_a_change():
    series = (0.02 * T + noise(seed, c) for seed, c in enumerate(np.linspace(0, 0.8, 40)))
    assert sum(len(fit_trend(x).segments) > 1 for x in series) <= 2


@pytest.mark.parametrize(("scale", "shift"), [(1000, 0), (-1e-9, 0), (1, 1e8)])
def test_units_move_no_break(scale, shift):
    plain, other = fit_trend(BROKEN), fit_trend(scale * BROKEN + shift, 1990 + T / 12)
    assert starts(other) == starts(plain)
    assert other.segments[2].slope == pytest.approx(12 * scale * plain.segments[2].slope, 1e-3)
    assert other.sigma2 == pytest.approx(scale**2 * plain.sigma2, 1e-2)


@pytest.mark.parametrize("values", [0 * T, 0 * T + 0.1, 0.1 * T + 5, [1, 2, 4]])
def test_no_change_where_there_is_none(values):
    trend = fit_trend(values)
    assert starts(trend) == [0]
    assert trend.no_change_probability > 0.9
    assert trend.fitted == pytest.approx(values, abs=0.4)


def test_a_series_without_noise():
    assert starts(fit_trend(1.0 * (T >= 77))) == [0, 77]


def test_the_parameters_are_recovered_and_maximise_the_likelihood():
    values = np.repeat([0, 8, -2, 9], 150) + noise(8, 0.5, 600)
    best = fit_trend(values)
    assert (best.gamma, best.sigma2, 1 / best.theta) == pytest.approx((0.5, 4, 150), rel=0.3)
    fitted = {"sigma2": best.sigma2, "gamma": best.gamma, "theta": best.theta}
    for key, value in fitted.items():
        for factor in (0.8, 1.25):
            other = fit_trend(values, overrides=fitted | {key: value * factor})
            assert getattr(other, key) == pytest.approx(value * factor)
            assert other.log_likelihood < best.log_likelihood


def test_a_gap_is_not_closed_up():
    values = 0.5 * T + noise(2)
    values[80:120] = np.nan
    trend = fit_trend(values)
    assert starts(trend) == [0]
    assert trend.segments[0].slope == pytest.approx(0.5, abs=0.005)
    assert len(fit_trend(values[np.isfinite(values)]).segments) == 2


def test_a_spike_is_an_outlier_unless_told_otherwise():
    values = noise(3) + 40 * (T == 90)
    trend = fit_trend(values)
    assert (starts(trend), list(np.flatnonzero(trend.is_outlier))) == ([0], [90])
    assert not fit_trend(values, overrides={"skip_outliers": False}).is_outlier.any()


def test_noise_below_the_resolution_is_still_reported_as_it_is():
    values = T + 0.02 * noise(4) + 0.3 * (T >= 100)
    assert starts(fit_trend(values)) == [0]
    assert starts(fit_trend(values, overrides={"resolution": 0})) == [0, 100]
    plain = fit_trend(T + 0.02 * noise(4))
    assert plain.resolution > 0.2
    assert plain.sigma2 == pytest.approx(0.02**2, rel=0.4)


def test_continuous_lines_meet():
    values = np.interp(T, [0, 60, 130, 199], [0, 12, 2, 10]) + noise(5)
    trend = fit_trend(values, continuous=True)
    assert starts(trend) == pytest.approx([0, 60, 130], abs=4)
    for left, right in zip(trend.segments, trend.segments[1:], strict=False):
        assert left.level + left.slope * (right.start - left.start) == pytest.approx(right.level)


def test_a_series_too_long_for_the_exact_sums():
    values = np.repeat([0, 4, 0, 5], 1250) + noise(6, length=5000)
    assert starts(fit_trend(values)) == pytest.approx([0, 1250, 2500, 3750], abs=1)


def test_the_hadcrut_preset_fixes_the_published_parameters():
    trend = fit_trend((T >= 50) + 0.1 * noise(7), config="hadcrut")
    assert (trend.sigma2, trend.gamma, round(1 / trend.theta)) == (0.01, 0, 57)
    assert starts(trend) == [0, 50]


def test_repeated_times_are_averaged():
    with pytest.warns(GpsegWarning, match="1 of the rows repeat a time"):
        assert list(fit_trend([1, 2, 4, 5], [0, 1, 1, 2]).values) == [1, 3, 5]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([1, np.nan, 2],), "needs values at 3 times"),
        (([],), "needs values at 3 times"),
        (([1, 2, np.inf],), "the limits are"),
        (([1, 2, 3], [1, 2]), "one time a value"),
        ((["a", "b", "c"],), "must be numbers"),
        ((np.zeros(1_000_001),), "limit of 1,000,000 rows"),
    ],
)
def test_bad_arrays(arguments, cause):
    with pytest.raises(InputError, match=cause):
        fit_trend(*arguments)


def test_table_options_are_refused_for_an_array():
    with pytest.raises(ConfigError, match="for a table"):
        fit_trend(BROKEN, value="x")


def test_the_command_writes_every_format(gpseg_command, tmp_path):
    (tmp_path / "a.csv").write_text(RESERVOIR.read_text().replace("level_m", r"$\oops{$"))
    done = gpseg_command("trend", "a.csv", "-f", "csv,points,png", "-o", "out")
    assert "against 'date': 282 values, 6 missing" in done.stderr
    assert "slope per year" in done.stderr
    assert (done.stderr.count("slope goes from"), done.stderr.count("steps up by 1.9")) == (2, 1)
    assert "steps up by 0." not in done.stderr  # the first change is a turn alone
    rows = list(csv.DictReader((tmp_path / "out/a.trend.csv").read_text().splitlines()))
    assert (len(rows), rows[2]["first_row"], rows[2]["start"]) == (3, "192", "2016-01-01")
    assert float(rows[1]["slope"]) == pytest.approx(-0.5, abs=0.04)
    assert len((tmp_path / "out/a.trend.points.csv").read_text().splitlines()) == 283
    assert (tmp_path / "out/a.trend.png").read_bytes().startswith(b"\x89PNG")
    record = json.loads((tmp_path / "out/a.trend.json").read_text())
    assert (record["format_version"], len(record["segments"])) == (1, 3)


def test_the_command_in_a_pipe(gpseg_command):
    text = "".join(f"{value}\n" for value in BROKEN)
    assert gpseg_command("trend", "-", "-o", "-", stdin=text).stdout.split()[2].startswith("70,70,")
    assert "no column of numbers" in gpseg_command("trend", "-", stdin="a\nb\n", status=1).stderr


def test_the_command_fits_each_series_of_a_long_table(gpseg_command, tmp_path):
    stores = {"north": 50 + 6 * (T >= 120), "=south": 80 - 6 * (T >= 120)}
    rows = [
        f"{(22 + t // 60) % 24}:{t % 60:02},{store},{value}"
        for store, level in stores.items()
        for t, value in enumerate(level + noise(9) + 5 * (T % 10 < 3))
    ]
    (tmp_path / "a.csv").write_text("\n".join(["time,store,sales", *rows]))
    done = gpseg_command(
        "trend", "a.csv", "--by", "store", "--period", "10", "-f", "csv,points,png"
    )
    assert "steps down by" in done.stderr
    table = list(csv.DictReader((tmp_path / "gpseg-out/a.trend.csv").read_text().splitlines()))
    assert [row["store"] for row in table] == ["north", "north", "'=south", "'=south"]
    assert [row["start"] for row in table] == ["22:00:00", "00:00:00 day 2"] * 2
    assert [float(row["step"]) for row in table[1::2]] == pytest.approx([6, -6], abs=1)
    assert ",outlier,cycle,store\n" in (tmp_path / "gpseg-out/a.trend.points.csv").read_text()
    record = json.loads((tmp_path / "gpseg-out/a.trend.json").read_text())
    assert record["series"][1]["by"] == {"store": "=south"}
    assert starts(fit_trend(tmp_path / "a.csv", by="store")["=south"]) == [200, 320]
