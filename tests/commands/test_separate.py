import json
import pickle
from pathlib import Path

import mido
import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

import gpseg
from gpseg import ConfigError, GpsegWarning, InputError
from gpseg.batch.inputs import find_inputs
from gpseg.batch.pairs import PairedFiles
from gpseg.batch.runner import Batch
from gpseg.commands.separate.command import SeparateTask, method_of
from gpseg.commands.separate.listed import Listed
from gpseg.commands.separate.names import find_parts, mixes, part_names
from gpseg.engine.configure import configure
from tests.duet import HIGH, LOW, sdr_db, stems
from tests.sounds import RATE, hz, play
from tests.transcriptions import note

STEMS = stems()
MIX = STEMS.sum(axis=0)
NOTES = {"flute": [note(*row) for row in HIGH], "cello": [note(*row) for row in LOW]}

PIECES = st.sampled_from([*"aA2 -./\\:+\0\n\u202eßé", "e\u0301", "rest", "歌" * 20, "x" * 47])


@pytest.fixture(autouse=True)
def _in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_table(path, high="flute", low="cello"):
    rows = [(*row, low) for row in LOW] + [(*row, high) for row in HIGH]
    Path(path).parent.mkdir(exist_ok=True, parents=True)
    lines = ["onset,offset,pitch,part", *(",".join(map(str, row)) for row in rows)]
    Path(path).write_text("\n".join(lines), "utf-8")


def batch(*names, notes="notes", out="out", **options):
    task = SeparateTask(configure(method_of(False)), note_files=PairedFiles(Path(notes)), **options)
    return list(Batch(task, Path(out)).run(find_inputs(task, names)))


def test_listed_parts_sum_to_the_input_and_can_be_muted():
    result = gpseg.separate(MIX, RATE, notes=NOTES)
    assert list(result) == ["flute", "cello", "rest"]
    assert np.abs(sum(result.values()) - MIX).max() < 1e-15
    assert sdr_db(STEMS[0], result["flute"]) > 10
    assert sdr_db(STEMS[1], result.without("Flute")) > 10
    assert np.array_equal(result.only("cello", "rest"), result.without("flute"))


def test_lines_are_numbered_from_the_top():
    result = gpseg.separate(MIX, RATE, parts=2)
    assert min(sdr_db(STEMS[0], result[1]), sdr_db(STEMS[1], result["2"])) > 10


def test_what_is_not_listed_goes_to_the_rest():
    result = gpseg.separate(MIX, RATE, notes=NOTES["cello"])
    assert min(sdr_db(STEMS[0], result["rest"]), sdr_db(STEMS[1], result["notes"])) > 10


def test_an_excerpt_keeps_the_tables_times():
    result = gpseg.separate(MIX[:, None], RATE, notes=NOTES, start=1, end=2)
    assert sdr_db(STEMS[0, RATE : 2 * RATE, None], result["flute"]) > 10


def test_the_lead_of_a_song():
    times_s = np.arange(4 * RATE) / RATE
    pitch = np.array([64, 67, 69, 65])[times_s.astype(int)] + 0.5 * np.sin(35 * times_s)
    phase = 2 * np.pi * np.cumsum(hz(pitch)) / RATE
    voice = 0.12 * (times_s % 1 > 0.2) * sum(np.sin(h * phase) / h for h in range(1, 12))
    chords = play([(t, t + 1, p) for t in range(4) for p in (48, 55, 60)], 4)
    result = gpseg.separate(voice + chords, RATE, lead=True)
    assert min(sdr_db(voice, result["lead"]), sdr_db(chords, result["rest"])) > 10


@pytest.mark.parametrize(
    ("choice", "warning"),
    [
        ({"lead": True}, "its file is silent"),
        ({"parts": 2}, "0 of the 2"),
        ({"notes": NOTES}, "only 0%"),
    ],
)
def test_silence_gives_silent_parts_and_a_warning(choice, warning):
    with pytest.warns(GpsegWarning, match=warning):
        result = gpseg.separate(np.zeros((RATE, 2)), RATE, **choice)
    assert all(part.shape == (RATE, 2) and not part.any() for part in result.values())


@pytest.mark.parametrize(
    ("choice", "kind", "cause"),
    [
        ({}, ConfigError, "give one of"),
        ({"lead": True, "parts": 2}, ConfigError, "give one of"),
        ({"parts": 0}, ConfigError, "from 1 to 64"),
        ({"parts": 2.5}, ConfigError, "whole number"),
        ({"notes": []}, InputError, "no notes"),
        ({"notes": dict.fromkeys(range(65), NOTES["flute"])}, InputError, "limit is 64"),
        ({"notes": NOTES["flute"] * 300}, InputError, "limit is 256"),
    ],
)
def test_wrong_calls(choice, kind, cause):
    with pytest.raises(kind, match=cause):
        gpseg.separate(MIX, RATE, **choice)


def test_names():
    labels = "Violin I", "Violin-I", "violin-i", "../x", "REST", "", "尺八", "B♭ horn"
    names = "Violin-I-3", "Violin-I", "violin-i-2", "x", "REST-2", "notes", "尺八", "Bb-horn"
    assert part_names(labels) == names
    assert mixes(("a", "b", "rest"), ["b", "A"], []) == {"without-a+b": [2]}
    assert mixes(("a", "b", "rest"), [], ["rest", "b"]) == {"b+rest": [1, 2]}


@given(st.lists(st.lists(PIECES, max_size=5).map("".join), max_size=6))
def test_any_labels_get_distinct_safe_names_by_which_they_can_be_asked_for(labels):
    names = (*part_names([*labels, *labels[:1]]), "rest")
    assert len({name.casefold() for name in names}) == len(names)
    for place, name in enumerate(names):
        assert 0 < len(name.encode()) < 60
        assert name.isprintable()
        assert not set(name) & set('/\\:*?"<>|.+ ')
        assert find_parts([name], names) == [place]


def test_a_part_may_be_typed_in_either_case():
    write_table("a.csv", "VIOLA  1", "Viola 1")
    assert Listed.of("a.csv").labels == ("Viola 1",)


def test_a_midi_files_tracks_are_parts():
    midi = mido.MidiFile()
    for name, pitch in ("Bass", 40), ("Lead 1", 70):
        track = midi.add_track(name)
        track += [
            mido.Message("note_on", note=pitch),
            mido.Message("note_off", note=pitch, time=480),
        ]
    midi.save("a.mid")
    assert Listed.of("a.mid").names == ("Lead-1", "Bass")


def test_each_input_has_its_own_parts_and_is_redone_only_when_its_table_changes():
    for name in "abc":
        soundfile.write(f"{name}.wav", MIX[:RATE], RATE)
    write_table("notes/a.csv")
    write_table("notes/more/b.parts.csv", "oboe", "rest")
    a, b, c = batch("a.wav", "b.wav", "c.wav")
    assert [path.name for path in a.files] == [
        "a.flute.wav",
        "a.cello.wav",
        "a.rest.wav",
        "a.separated.json",
    ]
    assert json.loads(b.files[-1].read_text())["parts"] == {"oboe": "oboe", "rest-2": "rest"}
    assert str(c.error).startswith("c.wav: notes holds no notes for it")
    write_table("notes/a.csv", "cello", "flute")
    assert [outcome.status for outcome in batch("a.wav", "b.wav")] == ["done", "skipped"]
    a, b = batch("a.wav", "b.wav", mute=("flute",))
    assert a.files[0].name == "a.without-flute.wav"
    assert str(b.error) == "b.wav: there is no part 'flute': choose from oboe, rest-2, rest"


def test_a_part_replaces_neither_an_input_nor_a_users_file():
    soundfile.write("a.wav", MIX[:RATE], RATE)
    Path("a.flute.wav").write_bytes(b"mine")
    write_table("a.csv")
    assert "a.flute.wav is not a file that gpseg wrote" in str(
        batch("a.wav", notes="a.csv", out=".")[0].error
    )
    assert "is an input" in str(batch("a.wav", "a.flute.wav", notes="a.csv", out=".")[0].error)
    assert Path("a.flute.wav").read_bytes() == b"mine"


def test_a_worker_needs_no_table_on_its_disk():
    soundfile.write("a.wav", MIX[:RATE], RATE)
    write_table("a.csv")
    task = SeparateTask(configure(method_of(False)), note_files=PairedFiles(Path())).for_input(
        Path("a")
    )
    Path("a.csv").unlink()
    assert pickle.loads(pickle.dumps(task)).run(Path("a.wav")).facts["parts"] == ("flute", "cello")


def test_the_command(gpseg_command):
    sound = stems(44100).T @ [[1, 0.4], [0.4, 1]]
    soundfile.write("duo.flac", sound, 44100, "PCM_24")
    write_table("duo.csv", low="Cello 1")
    assert "Cello-1 (for 'Cello 1')" in gpseg_command("separate", "duo.flac", "--notes", ".").stderr
    gpseg_command("separate", "duo.flac", "--notes", ".", "--mute", "Cello 1", "--name", "b")
    files = {path.name.split(".")[1]: soundfile.read(path) for path in Path().glob("*/*.wav")}
    assert {rate for _, rate in files.values()} == {44100}
    flute, cello, rest, backing = (
        files[n][0] for n in ("flute", "Cello-1", "rest", "without-Cello-1")
    )
    assert np.abs(flute + cello + rest - soundfile.read("duo.flac")[0]).max() < 1e-7
    assert np.abs(flute + rest - backing).max() < 1e-7
    refusal = gpseg_command("separate", "duo.flac", "--lead", "--solo", "voice", status=2).stderr
    assert "choose from lead, rest" in refusal


@pytest.mark.filterwarnings("error::gpseg.GpsegWarning")
def test_a_note_that_outlasts_the_excerpt_is_not_said_to_be_unheard():
    held = (0.2, 4.0, 57)
    result = gpseg.separate(play([held]), RATE, notes=[note(*held)], end=1)
    assert result["notes"].std() > result["rest"].std()
