"""The Python interface as someone would guess it."""

import csv
import io
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

import gpseg
from gpseg.io.plots.picture import picture
from gpseg.io.tables.formants import from_record
from tests.sounds import RATE, play
from tests.transcriptions import bare, fitted, note

DATA = Path(__file__).parents[1] / "data"
NOTES = [note(0, 0.5, 60), note(0.5, 1, 64, velocity=100)]


def rows(path):
    return list(csv.DictReader(io.StringIO(path.read_text())))


def test_a_transcription_is_a_sequence_of_notes():
    result = bare(NOTES)
    assert (len(result), list(result), result[-1], result[:1]) == (2, NOTES, NOTES[1], (NOTES[0],))
    assert bare([]) and not len(bare([]))
    assert isinstance(result.source, gpseg.Source)


def test_its_table_has_the_columns_of_its_file(tmp_path):
    result = bare([NOTES[0], replace(NOTES[1], transient_s=0.25)])
    result.save(tmp_path / "a.csv")
    table = result.to_table()
    assert list(table) == list(rows(tmp_path / "a.csv")[0])
    assert (table["note"], table["transient_end_s"]) == (["C4", "E4"], [None, 0.75])
    assert bare([]).to_table()["onset_s"] == []


def test_it_becomes_a_mido_file():
    file = bare(NOTES).to_midi(tempo=60)
    assert [(m.note, m.velocity) for m in file if m.type == "note_on"] == [(60, 80), (64, 100)]
    assert file.length == pytest.approx(1)


@pytest.mark.filterwarnings("error")
def test_a_notebook_gets_its_picture_with_or_without_the_recording(tmp_path):
    result, _ = fitted(tmp_path / "x.wav")
    assert isinstance(result[0].timbre, gpseg.Timbre)
    over_sound = imread(io.BytesIO(result._repr_png_()))
    (tmp_path / "x.wav").unlink()
    alone = imread(io.BytesIO(result._repr_png_()))
    assert (over_sound[..., 0] < 0.5).sum() > 2 * (alone[..., 0] < 0.5).sum()
    assert (alone[..., 0] - alone[..., 1] > 0.1).mean() > 0.01


@pytest.mark.parametrize("name", ["a.mid", "a.MIDI", "a.csv", "a.json", "a.notes.txt"])
def test_a_list_of_notes_is_saved_and_loaded(tmp_path, name):
    gpseg.save(reversed(NOTES), tmp_path / name)
    loaded = gpseg.load_notes(str(tmp_path / name))
    assert [(n.onset_s, n.offset_s, n.name) for n in loaded] == [(0, 0.5, "C4"), (0.5, 1, "E4")]


def test_an_ending_is_never_mistaken_for_a_shorter_one(tmp_path):
    gpseg.save(NOTES, tmp_path / "a.f0.csv")
    assert rows(tmp_path / "a.f0.csv")[60] == {
        "time_s": "0.600",
        "frequency_hz": "329.63",
        "voiced": "1",
    }
    with pytest.raises(gpseg.ConfigError, match="--method harmonic"):
        gpseg.save(NOTES, tmp_path / "a.chords.csv")


@pytest.mark.parametrize("wrong", [3, None, [1, 2], {"a": 1}, {}])
def test_what_cannot_be_saved_is_named(tmp_path, wrong):
    with pytest.raises(gpseg.ConfigError, match="cannot write this"):
        gpseg.save(wrong, tmp_path / "a.csv")


def test_an_array_is_given_again_for_the_files_that_hold_its_sound(tmp_path):
    result = bare(NOTES, 1.0, path=None)
    with pytest.raises(gpseg.ConfigError, match="needs the recording"):
        gpseg.save(result, tmp_path / "a.compare.wav")
    gpseg.save(result, tmp_path / "a.html")
    gpseg.save(result, tmp_path / "b.html", original=play([(0, 0.5, 60)])[:RATE])
    assert (tmp_path / "b.html").stat().st_size > (tmp_path / "a.html").stat().st_size + 5000


def test_formants_are_saved(tmp_path):
    vowels = gpseg.fit_formants(DATA / "vowels.flac", end=0.6, track=True)
    for name in ("a.csv", "a.json", "a.png", "a.chart.png"):
        gpseg.save(vowels, tmp_path / name)
    written = [float(row["f1_hz"] or "nan") for row in rows(tmp_path / "a.csv")]
    stored = from_record(json.loads((tmp_path / "a.json").read_text())).formants_hz[:, 0]
    assert np.isfinite(written).any()
    np.testing.assert_allclose([written, stored], [vowels.formants_hz[:, 0]] * 2, atol=0.051)
    assert imread(tmp_path / "a.png").shape != imread(tmp_path / "a.chart.png").shape
    with pytest.raises(gpseg.ConfigError, match=r"must end in one of \.csv"):
        gpseg.save(vowels, tmp_path / "a.mid")


def test_trends_are_saved(tmp_path):
    trend = gpseg.fit_trend(np.repeat([0, 9], 20) + np.random.default_rng(0).normal(size=40))
    for name in ("a.csv", "a.points.csv", "a.json", "a.png"):
        gpseg.save(trend, tmp_path / name)
        gpseg.save({"north": trend, "south": trend}, tmp_path / f"two-{name}")
    assert [row["first_row"] for row in rows(tmp_path / "a.csv")] == ["0", "20"]
    assert len(rows(tmp_path / "a.points.csv")) == 40
    assert [row["series"] for row in rows(tmp_path / "two-a.csv")] == ["north"] * 2 + ["south"] * 2
    assert len(json.loads((tmp_path / "a.json").read_text())["segments"]) == 2
    assert json.loads((tmp_path / "two-a.json").read_text())["series"][1]["by"] == {
        "series": "south"
    }


def test_a_pictures_title_need_not_be_utf_8(tmp_path):
    with picture(tmp_path / "a.png", "caf\udce9.wav", (2, 1)) as figure:
        assert figure.get_suptitle() == "café.wav"
    assert (tmp_path / "a.png").stat().st_size
