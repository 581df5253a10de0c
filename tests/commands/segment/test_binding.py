import csv

import numpy as np
import pytest
import soundfile

import gpseg
from gpseg.commands.segment.methods import binding
from tests.sounds import RATE, hz, play, tone

MELODY = [(0.3, 0.7, 60), (0.7, 1.1, 64), (1.1, 1.6, 69), (1.1, 1.6, 53)]
CLEAN = play(MELODY, 2.5)
TIME = np.arange(len(CLEAN)) / RATE
NOISE = np.random.default_rng(0).standard_normal(len(CLEAN))


def transcribe(sound, config=None, cache=False, **keys):
    return gpseg.segment_poly(
        sound, RATE, method="binding", config=config, overrides=keys, cache=cache
    )


def assert_notes(found, played):
    played = sorted(played, key=lambda note: (note[0], note[2]))
    assert [note.pitch_midi for note in found.notes] == [note[2] for note in played]
    assert [note.onset_s for note in found.notes] == pytest.approx([n[0] for n in played], abs=0.03)


@pytest.mark.parametrize(
    "sound",
    [
        CLEAN,
        CLEAN * 1e-3,
        CLEAN + 0.3,
        CLEAN + 0.005 * NOISE,
        CLEAN + 0.005 * np.sin(2 * np.pi * 50 * TIME),
        np.where(np.arange(len(CLEAN)) == 2 * RATE, 1, CLEAN / 3),
    ],
    ids=["clean", "quiet", "offset", "hiss", "hum", "click"],
)
def test_faults_of_the_recording_change_no_note(sound):
    assert_notes(transcribe(sound), MELODY)


@pytest.mark.parametrize(
    "played",
    [
        [(0, 0.6, 60)],
        [(0.2, 1.0, 28)],
        [(0.2, 0.7, 96)],
        [(0.2 + i / 4, 0.45 + i / 4, 60) for i in range(8)],
        [(0.2 + 0.06 * i, 0.26 + 0.06 * i, p) for i, p in enumerate([60, 62, 64, 65, 67, 69])],
    ],
    ids=["first sample", "E1", "C7", "eight strikes", "60 ms"],
)
def test_awkward_notes(played):
    assert_notes(transcribe(play(played)), played)


@pytest.mark.parametrize("sound", [np.zeros(RATE), NOISE[:RATE] / 9, tone(440, 0.01), np.ones(1)])
def test_no_notes_where_there_are_none(sound):
    assert transcribe(sound).notes == ()


@pytest.mark.parametrize(
    "keys",
    [
        {"energy": "log-gaussian"},
        {"energy": "gamma-gaussian", "b": 5},
        {"template": "smooth"},
        {"resonances": "500/600, 1500/800"},
        {"prior": "random", "c1": -300, "c2": 350},
    ],
    ids=str,
)
def test_other_models(keys):
    assert_notes(transcribe(CLEAN, **keys), MELODY)


def test_the_clarinet_preset_hears_one_note_in_odd_harmonics():
    wave = sum(np.sin(2 * np.pi * hz(55) * h * TIME[:RATE]) / h for h in (1, 3, 5, 7, 9)) / 3
    assert_notes(transcribe(wave, "clarinet"), [(0, 1, 55)])


def test_tuning_stiffness_and_frequency_are_measured():
    found = transcribe(play(MELODY, tuning_hz=432))
    assert_notes(found, MELODY)
    assert (found.tuning_hz, found.stiffness) == (pytest.approx(432, abs=1), 0)
    assert found.notes[0].frequency_hz == pytest.approx(hz(60, 432), abs=0.5)
    assert transcribe(play(MELODY[:2], stiffness=3e-4), tuning=440).stiffness == 3e-4


def test_an_interrupted_run_resumes_at_its_round(monkeypatch):
    real, sizes = binding.merge_round, []

    def interrupted_once(search, parse):
        sizes.append(len(parse.segments))
        if len(sizes) == 3:
            raise KeyboardInterrupt
        return real(search, parse)

    expected = transcribe(CLEAN)
    monkeypatch.setattr(binding, "merge_round", interrupted_once)
    with pytest.raises(KeyboardInterrupt):
        transcribe(CLEAN, cache=True)
    assert transcribe(CLEAN, cache=True).notes == expected.notes
    assert sizes[0] > sizes[1] > sizes[2] == sizes[3]
    rounds = len(sizes)
    transcribe(CLEAN, cache=True, instrument="harp")
    assert len(sizes) == rounds


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"resonances": "700"}, "such as 700/130"),
        ({"resonances": "9000/100"}, "20 to 4000 Hz"),
        ({"resonances": "700/100 " * 6}, "at most 5"),
        ({"energy": "gamma-gaussian", "b": 0}, "the least is 0.01"),
        ({"energy": "log-gaussian", "b": 50}, "the most is 20"),
        ({"lowest": "C8"}, "no note above A7"),
    ],
)
def test_bad_settings_are_named(keys, message):
    with pytest.raises(gpseg.ConfigError, match=message):
        transcribe(CLEAN, **keys)


def test_a_key_that_the_energy_does_not_read_is_named():
    with pytest.warns(gpseg.GpsegWarning, match="does not use b with energy gaussian"):
        transcribe(np.zeros(100), b=3)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("resonance", ["20/20 ", "4000/20 "])
def test_extreme_templates_do_not_overflow(resonance):
    found = transcribe(tone(440, 0.1), published=True, alpha=1e9, resonances=resonance * 5)
    assert found.notes
    assert all(0 <= note.confidence <= 1 for note in found.notes)


def test_too_many_blocks_are_refused():
    with pytest.raises(gpseg.InputError, match="set block to 2"):
        transcribe(np.zeros(70 * RATE), block=1)


def test_the_command_runs_the_published_algorithm_and_plots_its_rounds(gpseg_command, tmp_path):
    soundfile.write(tmp_path / "a.wav", play([(0, 0.5, 60), (0.5, 1, 64)], 1), RATE)
    options = "--method binding -c segovia --set published=true -f csv,rounds"
    gpseg_command("segment-poly", "a.wav", *options.split())
    with (tmp_path / "gpseg-out/a.csv").open() as file:
        assert [row["note"] for row in csv.DictReader(file)] == ["C4", "E4"]
    assert (tmp_path / "gpseg-out/a.rounds.png").read_bytes().startswith(b"\x89PNG")
