from dataclasses import replace

import numpy as np
import pytest
import soundfile
import soxr

from gpseg.base.errors import ConfigError, GpsegWarning, InputError
from gpseg.commands.resynth import resynth
from tests.sounds import RATE
from tests.transcriptions import bare, fitted, note


@pytest.fixture
def result(tmp_path):
    return fitted(tmp_path / "song.wav")[0]


def test_a_comparison_is_aligned_and_sounds_alike(tmp_path):
    result, _ = fitted(tmp_path / "song.wav", start_s=0.1)
    both, rate = resynth(result, compare=True)
    assert rate == RATE
    assert np.array_equal(both[:, 0], soundfile.read(tmp_path / "song.wav")[0][2205:])
    left, right = (np.flatnonzero(abs(channel) > 0.01)[0] / RATE for channel in both.T)
    assert right == pytest.approx(left, abs=0.002)
    frames = both[: len(both) // 1024 * 1024].T.reshape(2, -1, 1024)
    assert np.corrcoef(frames.std(axis=2))[0, 1] > 0.97
    assert np.corrcoef(abs(np.fft.rfft(frames * np.hanning(1024))).reshape(2, -1))[0, 1] > 0.95


def test_the_synthesis_needs_no_recording(result, tmp_path):
    right = resynth(result, compare=True)[0][:, 1]
    (tmp_path / "song.wav").rename(tmp_path / "moved.wav")
    assert np.corrcoef(resynth(result)[0], right)[0, 1] > 0.99999
    with pytest.raises(InputError, match=r"is gone; .* --original"):
        resynth(result, compare=True)
    assert np.array_equal(resynth(result, original=tmp_path / "moved.wav")[0][:, 1], right)
    soundfile.write(tmp_path / "song.wav", np.zeros(99), RATE)
    with pytest.raises(InputError, match="has changed"):
        resynth(result, compare=True)


@pytest.mark.parametrize("rate", [8000, 44101, 96000])
def test_every_rate_gives_the_same_sound(result, rate):
    sound, _ = resynth(result, rate=rate)
    assert len(sound) == round(2.2 * rate)
    expected = soxr.resample(resynth(result)[0], RATE, rate)
    assert np.allclose(sound[: 2 * rate], expected[: 2 * rate], atol=2e-3)


def test_the_stored_alpha_is_used_unless_the_user_gives_one(result):
    stored = replace(result, config={"alpha": 10.0, "c2": 90.0})
    assert np.array_equal(resynth(stored)[0], resynth(result, overrides=["alpha=10"])[0])
    assert not np.allclose(resynth(stored)[0], resynth(stored, config={"alpha": 99})[0], atol=0.01)
    with pytest.warns(GpsegWarning, match="fitted filters, which replace gamma"):
        resynth(result, config={"gamma": 0.9})


def test_a_loud_cluster_is_not_clipped():
    sound, rate = resynth([note(0, 0.3, pitch, velocity=127) for pitch in range(21, 109)])
    assert (rate, np.abs(sound).max()) == (44100, pytest.approx(0.98))


def test_no_notes_are_silence():
    assert resynth(bare([], end_s=0.5))[0].tolist() == [0] * (RATE // 2)
    assert not resynth([])[0].any()


@pytest.mark.parametrize(
    ("notes", "options", "error", "cause"),
    [
        ([note(0, 50_000, 60)], {}, InputError, "limit of 12 hours"),
        ([note(0, 100, 60)] * 300, {}, InputError, "limit of 256"),
        ([note(0, 1, 60)], {"start": 5}, InputError, "nothing lies between 5 and 1.1 s"),
        (bare([]), {"start": 11}, InputError, "nothing lies between"),
        ([note(0, 1, 60)], {"compare": True}, InputError, "no recording to compare"),
        ([], {"rate": 10}, ConfigError, "rate is 10"),
        ([], {"seed": -1}, ConfigError, "seed is -1"),
    ],
)
def test_refusals(notes, options, error, cause):
    with pytest.raises(error, match=cause):
        resynth(notes, **options)
