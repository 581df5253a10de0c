import json

import numpy as np
import pytest
import soundfile

from gpseg import ConfigError, GpsegWarning
from gpseg.commands.stretch import stretch
from gpseg.engine.catalogue import method_names
from tests.sounds import RATE, hz, play

MELODY = play([(0.2, 0.7, 57.3), (0.7, 1.2, 64)], 1.3)

both_methods = pytest.mark.parametrize("method", method_names("stretch"))


def cents_off(sound, start_s, end_s, expected_hz):
    piece = sound[round(start_s * RATE) : round(end_s * RATE)]
    peak_hz = np.abs(np.fft.rfft(piece * np.hanning(len(piece)), 2**18)).argmax() * RATE / 2**18
    return abs(1200 * np.log2(peak_hz / expected_hz))


def level(sound, start_s, end_s):
    return np.sqrt(np.mean(sound[round(start_s * RATE) : round(end_s * RATE)] ** 2))


@both_methods
def test_changing_nothing_gives_the_input_to_rounding_error(method):
    sound = np.column_stack([MELODY, 0.01 * np.random.default_rng(0).standard_normal(len(MELODY))])
    assert np.abs(stretch(sound, RATE, method=method).samples - sound).max() < 1e-9


@both_methods
@pytest.mark.parametrize(("time", "pitch"), [(0.5, 0), (2, 0), (1, 7), (1.3, -4.5)])
def test_length_pitch_level_and_attack(method, time, pitch):
    result = stretch(MELODY, RATE, time=time, pitch=pitch, method=method).samples
    assert result.shape == (round(time * len(MELODY)),)
    for start_s, end_s, note in [(0.3, 0.6, 57.3), (0.8, 1.1, 64)]:
        assert cents_off(result, time * start_s, time * end_s, hz(note + pitch)) < 2
        expected = level(MELODY, start_s, end_s)
        assert level(result, time * start_s, time * end_s) == pytest.approx(expected, rel=0.1)
    onset_s = 0.2 * time
    assert level(result, onset_s - 0.05, onset_s - 0.008) < 0.002
    assert level(result, onset_s + 0.008, onset_s + 0.028) > 0.8 * level(MELODY, 0.208, 0.228)


def test_a_click_stays_one_click_and_the_tone_under_it_does_not_break():
    tone = 0.05 * np.sin(2 * np.pi * 200 * np.arange(RATE) / RATE)
    result = stretch(tone + np.eye(1, RATE, RATE // 2)[0], RATE, time=1.7).samples
    edges = np.diff(result, 2)[2000:-2000] ** 2
    at = edges.argmax()
    assert (at + 2000) / RATE == pytest.approx(0.85, abs=0.005)
    assert edges[at - 2 : at + 3].sum() > 0.95 * edges.sum()
    low = np.convolve(result, np.hanning(41) / 20, "same")
    assert min(level(low, t, t + 0.01) for t in np.arange(0.7, 1, 0.01)) > 0.027


def test_the_oscillators_stretch_a_decay_from_just_after_the_attack():
    sound = play([(0.1, 0.6, 69)], decay=25)
    result = stretch(sound, RATE, time=2, method="oscillators").samples
    fall = level(result, 0.22, 0.24) / level(result, 0.3, 0.32)
    assert np.log(fall) / 0.08 == pytest.approx(12.5, abs=2.5)


@both_methods
def test_the_stereo_image_is_kept(method):
    result = stretch(
        np.column_stack([MELODY, -0.5 * MELODY]), RATE, time=1.4, pitch=2, method=method
    )
    assert result.samples[:, 1] == pytest.approx(-0.5 * result.samples[:, 0], abs=1e-5)


@both_methods
@pytest.mark.parametrize("sound", [np.zeros(4000), np.ones(1), MELODY[5000:5200]])
def test_silence_and_scraps_give_their_length(method, sound):
    result = stretch(sound, RATE, time=3, pitch=1, method=method).samples
    assert len(result) == 3 * len(sound)
    assert np.abs(result).max() <= 2 * np.abs(sound).max()


@pytest.mark.parametrize(
    "options", [{"time": 0}, {"time": np.nan}, {"time": 11}, {"pitch": 40}, {"method": "wsola"}]
)
def test_wrong_options_are_named(options):
    with pytest.raises(ConfigError, match=next(iter(options))):
        stretch(MELODY, RATE, **options)


def test_the_command(gpseg_command, tmp_path):
    soundfile.write(tmp_path / "tune.flac", np.column_stack([MELODY, MELODY]), RATE)
    gpseg_command("stretch", "tune.flac", "--time", 1.5, "--pitch", -2, "--start", 0.5, "-o", ".")
    result, rate = soundfile.read(tmp_path / "tune.stretched.wav")
    assert (rate, result.shape) == (RATE, (round(1.2 * RATE), 2))
    assert cents_off(result[:, 0], 0.45, 0.9, hz(62)) < 2
    record = json.loads((tmp_path / "tune.stretched.json").read_text())
    assert record["transients_s"][-1] == pytest.approx(0.7, abs=0.01)


def test_the_vocoder_says_that_it_has_no_use_for_bandwidth():
    with pytest.warns(GpsegWarning, match="does not use bandwidth"):
        stretch(MELODY, RATE, overrides={"bandwidth": 0.3})
