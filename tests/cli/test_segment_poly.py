import csv
import json
import subprocess
import sys
from pathlib import Path

import mido
import numpy as np
import pytest
import soundfile

import gpseg
from tests.sounds import RATE, play

DATA = Path(__file__).parents[2] / "data"
NOTES = [(0.2, 1.0, 48), (0.2, 0.6, 64), (0.6, 1.0, 65)]


@pytest.fixture
def song(tmp_path):
    soundfile.write(tmp_path / "song.wav", play(NOTES), RATE)
    return tmp_path / "song.wav"


def test_the_everyday_command_writes_everything(gpseg_command, song):
    done = gpseg_command("segment-poly", "song.wav", "-c", "guitar.yaml")
    out = song.parent / "gpseg-out"
    assert "3 notes" in done.stderr
    assert not done.stdout
    with (out / "song.csv").open() as file:
        assert sorted(row["note"] for row in csv.DictReader(file)) == ["C3", "E4", "F4"]
    played = [m.note for m in mido.MidiFile(out / "song.mid") if m.type == "note_on" and m.velocity]
    assert sorted(played) == [48, 64, 65]
    left, right = soundfile.read(out / "song.compare.wav")[0].T
    assert right.std() == pytest.approx(left.std(), rel=0.2)
    assert gpseg.load_result(out / "song.json").config["instrument"] == 26


def test_a_change_of_c2_redoes_only_the_stages_that_read_it(gpseg_command, song):
    def stages(*options):
        line = json.loads(
            gpseg_command("segment-poly", song, "-f", "csv", "--json", *options).stdout
        )
        return line["computed"]

    last = ["range", "timbre"]
    first = ["drum screen", "band", "lead", "lead notes", "bass", "tuning", "stiffness"]
    assert stages() == [*first, "amplitudes", "notes", *last]
    assert stages("-o", "elsewhere") == []
    assert stages("--set", "c2=95") == ["notes", *last]
    assert stages("--set", "gamma=0.6") == ["amplitudes", "notes", *last]
    assert stages("--set", "lowest=E2") == last


def test_silence_gets_empty_outputs(gpseg_command, tmp_path):
    soundfile.write(tmp_path / "hush.wav", np.zeros(RATE), RATE)
    gpseg_command("segment-poly", "hush.wav", "-f", "mid,csv,wav,png", "-o", ".")
    assert len((tmp_path / "hush.csv").read_text().splitlines()) == 1
    assert not [m for m in mido.MidiFile(tmp_path / "hush.mid") if m.type == "note_on"]


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["absent.wav"], 1, "no such file"),
        (["empty.wav"], 1, "empty"),
        (["words.wav"], 1, "not an audio file"),
        (["song.wav", "--set", "gama=0.3"], 2, "did you mean 'gamma'"),
    ],
)
def test_bad_input_gets_one_line_and_no_output(gpseg_command, song, arguments, status, cause):
    song.with_name("empty.wav").touch()
    song.with_name("words.wav").write_text("not a sound at all\n" * 9)
    (line,) = gpseg_command("segment-poly", *arguments, status=status).stderr.splitlines()
    assert cause in line
    assert not list(song.parent.glob("gpseg-out/*"))


def test_sampled_guitar_is_transcribed_well():
    found = gpseg.segment_poly(DATA / "segovia.flac", config="guitar")
    assert gpseg.evaluate(DATA / "segovia.notes.csv", found).note_f > 0.85


def test_the_default_method_starts_without_the_slow_imports(song):
    code = "import sys, gpseg; gpseg.segment_poly(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code, song], text=True).split()
    assert "gpseg.poly.notes.search" in modules
    assert not {"numba", "scipy", "matplotlib", "mir_eval", "av"} & set(modules)


def test_every_public_name_can_be_had():
    assert [getattr(gpseg, name).__name__ for name in gpseg.__all__] == gpseg.__all__
