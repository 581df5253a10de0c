import csv
import json
import shutil
from pathlib import Path

import numpy as np
import parselmouth
import pytest
import soundfile
import soxr

from data.examples import RATE, VOWELS, formants_of, vowel
from gpseg.base.errors import ConfigError, GpsegWarning, InputError
from gpseg.commands.formants.command import fit_formants
from gpseg.formants import track

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

EXAMPLE = Path(__file__).parents[2] / "data" / "vowels.flac"
SOUND = vowel((130, 110), formants_of("æ"))


def one(samples, rate=RATE, **options):
    return fit_formants(samples, rate, at=0.15, cache=False, **options)


@pytest.mark.parametrize(("f0_hz", "scale"), [(85, 1), (210, 1.17), (270, 1.3)])
def test_men_women_and_children_with_nothing_set(f0_hz, scale):
    for label in VOWELS:
        truth = formants_of(label, scale)
        found = one(vowel(f0_hz, truth))
        assert found.f0_hz[0] == pytest.approx(f0_hz, rel=0.01)
        assert found.formants_hz[0] == pytest.approx(truth[:3], abs=0.25 * f0_hz), label


def test_high_voices_pull_f1_less_than_they_pull_praats():
    errors = []
    for label, f0_hz in zip([*VOWELS] * 2, np.linspace(250, 400, 20), strict=True):
        truth = formants_of(label, 1.2)
        sound = vowel(f0_hz, truth)
        praat = parselmouth.Sound(sound, RATE).to_formant_burg().get_value_at_time(1, 0.15)
        errors.append(abs(np.array([one(sound).formants_hz[0, 0], praat]) - truth[0]))
    ours, theirs = np.mean(errors, axis=0)
    assert ours < 0.8 * theirs


def test_bandwidths_are_near_the_truth():
    assert one(SOUND).bandwidths_hz[0] == pytest.approx([70, 100, 140], abs=45)


@pytest.mark.parametrize(
    ("samples", "rate"),
    [
        (1e-5 * SOUND, RATE),
        (SOUND + 0.3 + 0.02 * np.sin(2 * np.pi * 50 / RATE * np.arange(len(SOUND))), RATE),
        (soxr.resample(SOUND, RATE, 44100), 44100),
        (soxr.resample(SOUND, RATE, 8000), 8000),
        (soxr.resample(soxr.resample(SOUND, RATE, 8000), 8000, RATE), RATE),
    ],
)
def test_gain_hum_rate_and_band_change_little(samples, rate):
    assert one(samples, rate).formants_hz == pytest.approx(one(SOUND).formants_hz, rel=0.02)


def test_a_track_is_smooth_and_empty_where_nothing_is_voiced():
    hiss = np.random.default_rng(0).normal(0, 0.02, 3200)
    found = fit_formants(np.r_[np.zeros(3200), SOUND, hiss], RATE)
    assert np.diff(found.time_s) == pytest.approx(0.01)
    voiced = np.isfinite(found.f0_hz)
    assert found.time_s[voiced][[0, -1]] == pytest.approx([0.2, 0.5], abs=0.025)
    assert np.isnan(found.formants_hz[~voiced]).all()
    assert abs(np.diff(found.formants_hz[voiced][2:-2], axis=0)).max() < 15


def test_pieces_leave_no_seams(monkeypatch):
    sound = vowel((110, 160), formants_of("ɔ"), seconds=1)
    whole = fit_formants(sound, RATE, cache=False)
    monkeypatch.setattr(track, "_CHUNK_FRAMES", 32)
    pieces = fit_formants(sound, RATE, cache=False)
    assert pieces.formants_hz == pytest.approx(whole.formants_hz, rel=0.005, nan_ok=True)


@pytest.mark.parametrize("samples", [np.zeros(8000), np.full(8000, 0.3), np.ones(1), SOUND[:40]])
@pytest.mark.filterwarnings("ignore:.*is clipped")
def test_no_voice_gives_empty_rows(samples):
    assert np.isnan(fit_formants(samples, RATE).formants_hz).all()


def test_excerpts_keep_the_times_of_the_whole_file():
    single = fit_formants(EXAMPLE, start=1.7, end=2.0)
    assert single.time_s == pytest.approx([1.85])
    assert single.formants_hz[0] == pytest.approx(formants_of("ɑ", 1.17)[:3], rel=0.02)
    assert fit_formants(EXAMPLE, start=1.7, end=2, track=True).time_s[[0, -1]] == pytest.approx(
        [1.7, 2]
    )
    assert fit_formants(EXAMPLE, at=1.853).time_s == pytest.approx([1.853])


def test_the_published_method_keeps_to_the_harmonics():
    found = fit_formants(EXAMPLE, start=0.5, end=0.8, method="published")
    numbers = found.formants_hz[0] / found.f0_hz[0]
    assert numbers == pytest.approx(numbers.round())
    assert found.formants_hz[0] == pytest.approx(formants_of("ɑ")[:3], abs=found.f0_hz[0])


def test_intervals_past_the_end_are_warned_of():
    with pytest.warns(GpsegWarning, match="before 8 of the intervals"):
        found = fit_formants(SOUND, RATE, textgrid=EXAMPLE.with_suffix(".TextGrid"))
    assert list(np.isfinite(found.f0_hz)) == [True] + [False] * 8


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"at": 0.4}, InputError, "ends at 0.300 s"),
        ({"at": -1}, ConfigError, "from 0 up"),
        ({"at": 0.1, "end": 0.2}, ConfigError, "only one of"),
        ({"method": "published"}, ConfigError, "makes no track"),
        ({"tier": "vowel"}, ConfigError, "give the TextGrid's file"),
        ({"overrides": {"f0_min": 700}}, ConfigError, "must be below f0_max"),
    ],
)
def test_bad_requests(options, error, cause):
    with pytest.raises(error, match=cause):
        fit_formants(SOUND, RATE, **options)


def test_the_command_measures_a_tier_and_keeps_labels_as_text(gpseg_command, tmp_path):
    shutil.copy(EXAMPLE, tmp_path)
    grid = EXAMPLE.with_suffix(".TextGrid").read_text("utf-8").replace('"u"', r'"=$\x{$"')
    (tmp_path / "vowels.TextGrid").write_text(grid, "utf-16")
    gpseg_command("fit-formants", "vowels.flac", "--tier", "vowel", "-f", "csv,png,wav", "-o", "o")
    lines = (tmp_path / "o/vowels.formants.csv").read_text("utf-8").splitlines()
    assert lines[0].startswith("time_s,f0_hz,f1_hz,f2_hz,f3_hz,b1_hz,b2_hz,b3_hz,label")
    rows = list(csv.DictReader(lines))
    assert [row["label"] for row in rows] == ["i", "ɑ", r"'=$\x{$"] * 3
    assert float(rows[6]["f2_hz"]) == pytest.approx(formants_of("i", 1.33)[1], rel=0.02)
    assert json.loads((tmp_path / "o/vowels.formants.json").read_text())["format_version"] == 1
    assert (tmp_path / "o/vowels.formants.png").read_bytes().startswith(b"\x89PNG")

    original, fitted = soundfile.read(tmp_path / "o/vowels.formants.wav")[0].T
    assert original == pytest.approx(soundfile.read(EXAMPLE)[0], abs=1e-4)
    assert fitted.std() == pytest.approx(original.std(), rel=0.2)
    again = fit_formants(fitted, RATE, at=0.65)
    assert again.formants_hz[0] == pytest.approx(formants_of("ɑ")[:3], rel=0.03)


def test_the_command_draws_one_vowel(gpseg_command, tmp_path):
    done = gpseg_command("fit-formants", EXAMPLE, "--at", "0.65", "-f", "png", "-o", "o")
    assert "F0 115, F1 7" in done.stderr
    assert (tmp_path / "o/vowels.formants.png").read_bytes().startswith(b"\x89PNG")
