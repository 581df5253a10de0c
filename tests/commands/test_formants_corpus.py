"""``fit-formants`` as a phonetician uses it: on creak, words, diphthongs and many files."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy.signal import butter, lfilter, sosfilt

from data.examples import BANDWIDTHS_HZ, RATE, formants_of, vowel
from gpseg import fit_formants
from gpseg.base.errors import ConfigError, GpsegWarning
from gpseg.formants.normalisation import lobanov
from gpseg.io.plots.formants import plot_tracks
from gpseg.io.plots.vowel_chart import plot_chart
from gpseg.io.tables.formants import from_record, to_record

pytestmark = pytest.mark.filterwarnings(
    "error::RuntimeWarning", "error::gpseg.base.errors.GpsegWarning"
)

EXAMPLE = Path(__file__).parents[2] / "data" / "vowels.flac"
MAN, WOMAN = vowel(110, formants_of("ɑ"), 0.5), vowel(205, formants_of("i", 1.17), 0.5)


def creak(rate_hz, jitter, formants_hz):
    rng = np.random.default_rng(0)
    places = np.cumsum(RATE / rate_hz * rng.normal(1, jitter, 40)).astype(int)
    sound = lfilter([1], [1, -0.96], np.bincount(places)[:6400])
    for centre_hz, bandwidth_hz in zip(formants_hz, BANDWIDTHS_HZ, strict=True):
        pole = np.exp(np.pi * (2j * centre_hz - bandwidth_hz) / RATE)
        sound = lfilter([1], [1, -2 * pole.real, abs(pole) ** 2], sound)
    return 0.1 * sound / sound.std() + rng.normal(0, 3e-4, len(sound))


@pytest.mark.parametrize(("rate_hz", "jitter", "scale"), [(40, 0, 1), (58, 0, 1), (48, 0.1, 1.15)])
@pytest.mark.parametrize("label", "iɑu")
def test_creak(rate_hz, jitter, scale, label):
    truth = formants_of(label, scale)
    found = fit_formants(creak(rate_hz, jitter, truth), RATE, start=0.05, end=0.35, cache=False)
    assert found.f0_hz[0] == pytest.approx(rate_hz, rel=0.01 + jitter)
    assert found.formants_hz[0] == pytest.approx(truth[:3], rel=0.04)


def test_a_floor_on_the_pitch_holds_for_creak_and_empty_rows_get_a_hint():
    sound = creak(48, 0, formants_of("ɑ"))
    with pytest.warns(GpsegWarning, match="no voice in 1 of 1 intervals.*f0_min"):
        fit_formants(sound, RATE, at=0.2, overrides={"f0_min": 100})


def test_neither_noise_nor_a_faint_buzz_is_creak():
    noise = sosfilt(
        butter(2, 600, fs=RATE, output="sos"), np.random.default_rng(0).normal(size=RATE)
    )
    assert np.isnan(fit_formants(noise, RATE).f0_hz).all()
    buzz = 0.02 * creak(50, 0, formants_of("ʌ"))
    assert np.isnan(fit_formants(np.r_[MAN, buzz], RATE).f0_hz[60:]).all()


def test_a_track_stops_at_a_closure_but_not_at_a_close_vowel():
    murmur = 0.3 * sosfilt(butter(4, 300, fs=RATE, output="sos"), vowel(110, [200], 0.12))
    stopped = np.r_[MAN[:-240], murmur]
    found = fit_formants(stopped, RATE)
    assert found.time_s[np.isfinite(found.f0_hz)][-1] == pytest.approx(0.49, abs=0.021)
    assert np.isfinite(fit_formants(stopped, RATE, overrides={"skip_closures": False}).f0_hz[55])
    glide = np.r_[MAN[:-240], 0.6 * vowel(110, formants_of("u"))[240:]]
    assert np.isfinite(fit_formants(glide, RATE).formants_hz[52:70]).all()


def test_a_talker_on_each_channel_is_warned_of_but_one_talker_on_two_is_not():
    with pytest.warns(GpsegWarning, match="--channel"):
        fit_formants(np.c_[MAN + 0.1 * WOMAN, WOMAN + 0.1 * MAN], RATE)
    for other in (-0.5 * np.roll(MAN, 40), 0 * MAN, 0.01 * WOMAN):
        assert np.isfinite(fit_formants(np.c_[MAN, other], RATE).f0_hz[25])


@pytest.mark.parametrize(("gain", "ripple"), [(1, 0), (0.3, 0), (1, 0.02)])
def test_clipping_is_warned_of_but_a_peak_at_full_scale_is_not(gain, ripple):
    loud = np.r_[np.zeros(RATE), MAN / abs(MAN).max()]
    clipped = np.clip(3 * loud, -1, 1) + np.random.default_rng(0).normal(0, ripple, len(loud))
    with pytest.warns(GpsegWarning, match=r"clipped, first at 1\.0 s"):
        fit_formants(gain * clipped, RATE, start=0.9)
    for scale in (1, 30_000):
        assert np.isfinite(fit_formants(scale * loud, RATE, at=1.2).f0_hz[0])


def test_points_follow_a_diphthong():
    sound = np.r_[vowel(120, formants_of("ɑ"), 0.2), vowel(120, formants_of("i"), 0.2)]
    found = fit_formants(sound, RATE, start=0, end=0.4, points=[20, 80])
    assert (found.time_s, found.points) == (pytest.approx([0.08, 0.32]), pytest.approx([20, 80]))
    assert found.formants_hz[:, 1] == pytest.approx([1090, 2290], rel=0.02)


def test_labels_pick_intervals():
    found = fit_formants(EXAMPLE, tier="vowel", labels="i, u*")
    assert [interval.label for interval in found.intervals] == ["i", "u"] * 3
    with pytest.warns(GpsegWarning, match="none of the labels .* has 'i', 'ɑ', 'u'"):
        assert not len(fit_formants(EXAMPLE, tier="vowel", labels=["?"], points=[50]).time_s)


def test_intensity_is_the_mean_square_and_noise_widens_the_errors():
    plain = fit_formants(MAN, RATE, at=0.25)
    assert plain.intensity_db is plain.errors_hz is None
    clean, noisy = (
        fit_formants(sound, RATE, at=0.25, intensity=True, uncertainty=True)
        for sound in (MAN, MAN + np.random.default_rng(0).normal(0, 0.03, len(MAN)))
    )
    assert clean.intensity_db[0] == pytest.approx(
        10 * np.log10(np.mean(MAN[2000:6000] ** 2)), abs=0.5
    )
    assert noisy.errors_hz[0, 2] > 2 * clean.errors_hz[0, 2]
    assert (abs(noisy.formants_hz[0] - formants_of("ɑ")[:3]) < 3 * noisy.errors_hz[0]).all()


def test_lobanov_scores_are_each_speakers_own():
    hz = np.array([[300, 500, 700, np.nan, 360, 600, 840, 400]]).T
    expected = [-1, 0, 1, np.nan, -1, 0, 1, np.nan]
    assert lobanov(hz, list("aaaabbbc"))[:, 0] == pytest.approx(expected, nan_ok=True)


def test_a_bare_result_is_stored_and_drawn(tmp_path):
    found = fit_formants([EXAMPLE], tier="vowel", points=[20, 80], lobanov=True, combine=True)
    assert found.files == (str(EXAMPLE),) * 18
    again = from_record(to_record(found))
    assert (again.intervals, again.lobanov) == (
        found.intervals,
        pytest.approx(found.lobanov, abs=1e-3),
    )
    for plot in (plot_chart, plot_tracks):
        plot(tmp_path / "a.png", found)
        assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"points": [50]}, "give --tier"),
        ({"end": 0.3, "points": [0.2, 0.8]}, "percentages"),
        ({"end": 0.3, "points": [120]}, "percentages"),
        ({"labels": "a"}, "give --tier"),
        ({"combine": True}, "list of files"),
        ({"speaker": "."}, "give combine"),
    ],
)
def test_bad_requests(options, cause):
    with pytest.raises(ConfigError, match=cause):
        fit_formants(MAN, RATE, **options)


def test_the_command_combines_a_corpus(gpseg_command, tmp_path):
    (tmp_path / "in").mkdir()
    for name in ("ann_1", "ann_2", "bo_1"):
        shutil.copy(EXAMPLE.with_suffix(".TextGrid"), tmp_path / f"in/{name}.TextGrid")
        soundfile.write(tmp_path / f"in/{name}.wav", *soundfile.read(EXAMPLE))
    words = "fit-formants", "in", "--tier", "1", "--combine", "--lobanov", "--speaker", "([a-z]+)_"
    gpseg_command(*words, "-f", "csv,chart", "-o", "o")
    table = (tmp_path / "o/combined.csv").read_text("utf-8")
    rows = list(csv.DictReader(table.splitlines()))
    assert list(rows[0])[8:] == [
        "label",
        "start_s",
        "end_s",
        "f1_z",
        "f2_z",
        "f3_z",
        "file",
        "speaker",
    ]
    assert [row["speaker"] for row in rows] == ["ann"] * 18 + ["bo"] * 9
    assert np.std([float(row["f1_z"]) for row in rows[:18]], ddof=1) == pytest.approx(1, abs=0.01)
    assert (tmp_path / "o/combined.chart.png").read_bytes().startswith(b"\x89PNG")
    assert gpseg_command(*words, "-o", "-").stdout == table

    (tmp_path / "o/combined.csv").write_text("my edits")
    assert "has been changed" in gpseg_command(*words, "-o", "o", status=1).stderr
    assert (tmp_path / "o/combined.csv").read_text() == "my edits"
