"""sparse-coding and harmonic, through the public function and the command."""

import csv
import json

import numpy as np
import pytest
import soundfile

import gpseg
from tests.sounds import RATE, hz, play, tone

both = pytest.mark.parametrize("method", ["sparse-coding", "harmonic"])

PIECE = [(0.0, 0.4, 48), (0.2, 0.6, 64), (0.45, 0.8, 71)]


def transcribe(samples, method, **keys):
    quick = {"inference": "laplace"} if method == "harmonic" else {}
    return gpseg.segment_poly(samples, RATE, method=method, overrides=quick | keys)


def pitches(samples, method, **keys):
    return [note.pitch_midi for note in transcribe(samples, method, **keys).notes]


def read_rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


@both
@pytest.mark.parametrize(("tuning_hz", "gain", "offset"), [(440, 1, 0), (432, 1e-3, 0.01)])
def test_notes_have_their_times_and_frequencies(method, tuning_hz, gain, offset):
    found = transcribe(play(PIECE, tuning_hz=tuning_hz) * gain + offset, method)
    onsets_s, offsets_s, truth = np.transpose(PIECE)
    assert [n.pitch_midi for n in found.notes] == truth.tolist()
    assert [n.onset_s for n in found.notes] == pytest.approx(onsets_s, abs=0.03)
    assert [n.offset_s for n in found.notes] == pytest.approx(offsets_s, abs=0.06)
    assert [n.frequency_hz for n in found.notes] == pytest.approx(hz(truth, tuning_hz), rel=0.002)
    assert all(0.7 < n.confidence <= 1 for n in found.notes)
    assert found.tuning_hz == pytest.approx(tuning_hz, abs=1)


@both
@pytest.mark.parametrize(
    "samples",
    [np.zeros(RATE), np.ones(1), tone(440, 0.01), np.random.default_rng(0).normal(0, 0.1, RATE)],
    ids=["silence", "one sample", "10 ms", "noise"],
)
def test_nothing_gives_no_notes(method, samples):
    assert pitches(samples, method) == []


@both
def test_hiss_and_a_click_add_no_notes(method):
    samples = play([(0.2, 0.5, 69)], 1.0) + np.random.default_rng(0).normal(0, 0.005, RATE)
    samples[round(0.8 * RATE)] = 1
    assert pitches(samples, method) == [69]


@both
def test_a_key_struck_again_is_a_new_note(method):
    strikes = [(0.25 * n, 0.25 * n + 0.25, 72) for n in range(3)]
    assert pitches(play(strikes, decay=5), method) == [72] * 3


@both
def test_a_note_ends_within_the_recording(method):
    (note,) = transcribe(tone(hz(76), 1)[:7001], method).notes
    assert note.onset_s == 0
    assert 0.28 < note.offset_s <= 7001 / RATE


@both
def test_the_shared_keys_are_obeyed(method):
    samples = play([(0.05, 0.35, 76)])
    assert pitches(samples, method) == [76]
    assert pitches(samples, method, tuning=415.3) == [77]
    assert all(pitch <= 60 for pitch in pitches(samples, method, lowest=58, highest=60))
    for cost in ({"c1": 5000}, {"c2": 5000}, {"c3": 500}):
        assert pitches(samples, method, **cost) == []


def test_stiff_strings_are_recognised():
    for stiffness in (0, 3e-4):
        samples = play([(0, 1, 60)], stiffness=stiffness, slope=0.7)
        assert transcribe(samples, "sparse-coding").stiffness == stiffness


def test_a_dictionary_is_saved_plotted_and_reused_by_its_content(gpseg_command, tmp_path):
    soundfile.write(tmp_path / "a.wav", play(PIECE), RATE)
    command = "segment-poly", "a.wav", "--method=sparse-coding"
    gpseg_command(*command, "-fcsv,dictionary,atoms", "-o", ".")
    assert (tmp_path / "a.atoms.png").read_bytes().startswith(b"\x89PNG")
    assert [row["note"] for row in read_rows(tmp_path / "a.csv")] == ["C3", "E4", "B4"]

    saved, other = tmp_path / "a.dictionary.json", play([(0.1, 0.5, 64)])
    assert pitches(other, "sparse-coding", dictionary=saved) == [64]
    assert pitches(other, "sparse-coding", dictionary=saved, rounds=5) == [64]
    record = json.loads(saved.read_text())
    for atom in record["atoms"]:
        atom["pitch_hz"] = atom["pitch_hz"] and atom["pitch_hz"] * 2
    saved.write_text(json.dumps(record))
    assert pitches(other, "sparse-coding", dictionary=saved) == [76]


def test_a_missing_dictionary_is_named():
    with pytest.raises(gpseg.InputError, match=r"absent\.json: no such file"):
        transcribe(np.zeros(100), "sparse-coding", dictionary="absent.json")


def test_harmonic_says_how_long_it_will_take_and_writes_its_chords(gpseg_command, tmp_path):
    soundfile.write(tmp_path / "a.wav", play(PIECE), RATE)
    options = "--method=harmonic", "--start=0.1", "--end=0.4", "-fchords", "-o", "."
    said = gpseg_command("segment-poly", "a.wav", *options).stderr
    assert said.index("will take about") < said.index("2 notes")
    frames = {}
    for row in read_rows(tmp_path / "a.chords.csv"):
        frames.setdefault(float(row["time_s"]), []).append(row)
    totals = [sum(float(row["probability"]) for row in rows) for rows in frames.values()]
    assert totals == pytest.approx([1] * len(frames), abs=0.01)
    assert {rows[0]["notes"] for time_s, rows in frames.items() if 0.24 < time_s < 0.36} == {
        "C3 E4"
    }
