import csv
import json
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
import soundfile

import gpseg
from tests.pieces import performed, random_rows
from tests.sounds import RATE, play
from tests.transcriptions import bare

FORMATS = "beats,notation,musicxml,tab,sheet,mid"
ENDINGS = (".beats.csv", ".notation.csv", ".musicxml", ".tab.txt", ".sheet.html", ".mid")
PITCHES = [55, 59, 62, 59, 60, 64, 67, 64, 62, 66, 69, 66, 55, 59, 62, 55]


@pytest.fixture
def song(tmp_path):
    notes = [(1.2 + n / 2, 1.65 + n / 2, pitch) for n, pitch in enumerate(PITCHES)]
    soundfile.write(tmp_path / "song.wav", play(notes), RATE)
    return tmp_path / "song.wav"


def table(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_the_command_and_the_functions_write_the_same_score(gpseg_command, song):
    options = "-c", "guitar", "--start", 1, "--downbeat", 1.2, "--meter", "4/4", "--tempo", "auto"
    done = gpseg_command("segment-poly", song, *options, "-f", FORMATS, "-o", ".")
    assert "120 bpm in 4/4, G major" in done.stderr
    beats, rows = table(song.with_suffix(".beats.csv")), table(song.with_suffix(".notation.csv"))
    assert [float(b["time_s"]) for b in beats] == pytest.approx(1.2 + np.arange(16) / 2, abs=0.03)
    assert [(r["bar"], r["beat"]) for r in rows] == [(b["bar"], b["beat"]) for b in beats]
    assert rows[9]["spelling"] == "F#4"

    found = gpseg.segment_poly(song, config="guitar", start=1, downbeat=1.2, meter="4/4")
    assert gpseg.load_result(song.with_suffix(".json")) == found
    for ending in ENDINGS:
        gpseg.save(found, song.with_name(f"saved{ending}"), tempo="auto")
        assert (
            song.with_name(f"saved{ending}").read_bytes() == song.with_suffix(ending).read_bytes()
        )
    gpseg.save(found, song.with_name("waltz.beats.csv"), meter="3/4")
    assert {row["beat"] for row in table(song.with_name("waltz.beats.csv"))} == {"1", "2", "3"}


def test_silence_gets_valid_files(gpseg_command, tmp_path):
    soundfile.write(tmp_path / "hush.wav", np.zeros(RATE), RATE)
    done = gpseg_command(
        "segment-mono", "hush.wav", "-c", "bass", "-f", FORMATS, "--quantize", "-o", "."
    )
    assert "no beat" in done.stderr
    assert table(tmp_path / "hush.beats.csv") == table(tmp_path / "hush.notation.csv") == []
    assert ElementTree.parse(tmp_path / "hush.musicxml").find(".//rest") is not None
    assert json.loads((tmp_path / "hush.json").read_text())["key"] is None


@pytest.mark.parametrize(
    "rows", [[(0, 0.01, 60)], [(0, 90, 60)], random_rows(0), [(60 * n, 1, 60) for n in range(4)]]
)
def test_one_note_and_free_rhythm_get_valid_files(song, rows):
    found = bare(performed(rows), end_s=500)
    for ending in (".notation.csv", ".musicxml", ".mid"):
        gpseg.save(found, song.with_suffix(ending), quantize=True)
    assert len(table(song.with_suffix(".notation.csv"))) == len(rows)
    assert "Freely" in ElementTree.parse(song.with_suffix(".musicxml")).findtext(".//words")


def test_tablature_of_an_instrument_with_no_frets_is_for_guitar(tmp_path):
    gpseg.save(bare(performed([(0, 1, 40)]), instrument=74), tmp_path / "x.tab.txt", parts=2)
    assert "E |-0-" in (tmp_path / "x.tab.txt").read_text().splitlines()[-1]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--meter 4/5", "time signature"),
        ("--key H", "not a key"),
        ("--parts 0", "1 to 15"),
    ],
)
def test_a_bad_option_is_refused_before_any_work(gpseg_command, options, cause):
    done = gpseg_command("segment-poly", "absent.wav", *options.split(), status=2)
    assert cause in done.stderr


def test_the_usual_formats_import_none_of_this(song):
    code = "import sys, gpseg; gpseg.save(gpseg.segment_poly(sys.argv[1]), sys.argv[1] + '.mid')"
    modules = subprocess.check_output(
        [sys.executable, "-c", f"{code}; print(*sys.modules)", song], text=True
    )
    assert not {"gpseg.rhythm", "gpseg.notation", "gpseg.io.score", "verovio"} & set(
        modules.split()
    )
