from statistics import median

import pytest

import gpseg
from gpseg.mono.tracker import transcribe
from tests.mono.melodies import NOTHING, PITCHES, RATE, SPOILT, TUNE, noise, tune
from tests.sounds import hz


def notes(sound, **keys):
    return gpseg.segment_mono(sound, RATE, method="tracker", overrides=keys, cache=False).notes


@pytest.mark.parametrize("likelihood", ["exact", "mcmc", "product"])
def test_every_likelihood_finds_the_tune(likelihood):
    found = notes(tune(2.8, tuning_hz=446), likelihood=likelihood, lowest=55, highest=72)
    assert [n.frequency_hz for n in found] == pytest.approx([hz(p, 446) for p in PITCHES], rel=1e-3)
    assert [n.onset_s for n in found] == pytest.approx([row[0] for row in TUNE], abs=0.04)


def test_most_noisy_attacks_are_found_as_transients():
    sound = tune(2.8)
    for seed, (onset_s, _, _) in enumerate(TUNE[1:]):
        sound[round(onset_s * RATE) :][: RATE // 10] = 0.25 * noise(0.1, seed=seed)
    clean, *noisy = notes(sound)
    errors_s = [abs(note.onset_s - row[0]) for note, row in zip(noisy, TUNE[1:], strict=True)]
    assert clean.transient_s <= 0.02
    assert median(errors_s) < 0.03
    assert median(note.transient_s for note in noisy) == pytest.approx(0.1, abs=0.021)


def test_notes_cross_the_joins_between_sections(monkeypatch):
    monkeypatch.setattr(transcribe, "_SECTION_FRAMES", 37)
    assert [note.pitch_midi for note in notes(SPOILT["hiss"](), em_steps=0)] == PITCHES


@pytest.mark.parametrize("name", NOTHING)
def test_what_is_not_music_gives_no_notes(name):
    assert notes(NOTHING[name](), em_steps=1) == ()
