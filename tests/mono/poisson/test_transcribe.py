import numpy as np
import pytest

import gpseg
from gpseg.dsp.sound import ArraySignal
from gpseg.models.circulant import periodic_brownian_motion
from gpseg.mono.poisson import energy
from gpseg.mono.settings import PRIORS
from tests.mono.melodies import NOTHING, PITCHES, RATE, tune
from tests.sounds import hz


def notes(sound, rate=RATE, **keys):
    return gpseg.segment_mono(sound, rate, method="poisson", overrides=keys, cache=False).notes


def test_on_a_circle_the_sums_are_the_thesis_quadratic_form(monkeypatch):
    monkeypatch.setattr(energy, "_PASSBAND", 1)
    monkeypatch.setattr(energy, "read_centred", lambda signal, *span: signal.read(*span))
    sound = np.random.default_rng(0).normal(size=81)
    models = energy.Models(np.array([20.0]), 50, 0.5)
    squares = models.squares(ArraySignal(np.tile(sound, 3), 8000), 81, 162)
    model = periodic_brownian_motion(20, 50, 0.5)
    assert model.scale * squares[0].sum() == pytest.approx(model.quadratic_form(sound), rel=1e-5)


@pytest.mark.parametrize("prior", PRIORS)
def test_every_prior_finds_the_tune(prior):
    assert [note.pitch_midi for note in notes(tune(3), prior=prior)] == PITCHES


def test_the_grid_follows_the_tuning():
    found = notes(tune(3, tuning_hz=432))
    assert [n.frequency_hz for n in found] == pytest.approx([hz(p, 432) for p in PITCHES], rel=2e-3)


def test_whole_periods_and_boundaries_are_exact_to_the_sample():
    rng = np.random.default_rng(0)
    cycles = [np.fft.irfft([0, *rng.normal(size=4)], period) for period in (20, 27)]
    sound = np.concatenate([np.resize(cycles[0], 1003), np.resize(cycles[1], 900)])
    sound += rng.normal(0, 0.003, len(sound))
    first, second = notes(sound, 8000, periods="whole", block=1, lowest=60, highest=72)
    assert (first.frequency_hz, second.frequency_hz) == pytest.approx((400, 8000 / 27), rel=2e-3)
    assert first.offset_s * 8000 == pytest.approx(1003, abs=4)
    assert 1003 - 4 <= second.onset_s * 8000 <= 1003 + 27 + 4  # a period passes before it repeats


def test_without_joining_a_fading_note_comes_in_parts():
    sound = tune(3, decay=9)
    assert len(notes(sound, join=False)) > len(notes(sound)) == len(PITCHES)


@pytest.mark.parametrize("name", NOTHING)
def test_what_is_not_music_gives_no_notes(name):
    assert notes(NOTHING[name]()) == ()
