import csv

import mido
import numpy as np
import soundfile
from click.testing import CliRunner

from gpseg.cli.segment_mono import command
from tests.mono.melodies import PITCHES, PLAYED, RATE, tune
from tests.mono.songs import song
from tests.sounds import play


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_a_sung_scoop_reaches_every_format_and_chords_get_a_hint(gpseg_command, tmp_path):
    soundfile.write(tmp_path / "scoop.wav", PLAYED["scoop"]()[0], RATE)
    soundfile.write(tmp_path / "triad.wav", play([(0, 1.5, p) for p in (60, 64, 67)]), 22050)
    options = "-c", "voice", "-f", "mid,csv,f0", "--pitch-bends", "-o", "out"
    done = gpseg_command("segment-mono", "scoop.wav", "triad.wav", *options)

    assert done.stderr.count("segment-poly") == 1
    assert [row["note"] for row in rows(tmp_path / "out/scoop.csv")] == ["C4"]
    contour = [float(row["frequency_hz"]) for row in rows(tmp_path / "out/scoop.f0.csv")]
    assert contour[10] == 0 < contour[24] < 250 < 261 < contour[60] < 262
    messages = mido.MidiFile(tmp_path / "out/scoop.mid")
    assert min(message.pitch for message in messages if message.type == "pitchwheel") < 0


def test_the_tracker_reports_transients(tmp_path):
    soundfile.write(tmp_path / "tune.wav", tune(2.8), RATE)
    options = ["--method", "tracker", "-c", "flute", "-f", "csv", "-o", str(tmp_path / "out")]
    assert CliRunner().invoke(command, [str(tmp_path / "tune.wav"), *options]).exit_code == 0
    table = rows(tmp_path / "out/tune.csv")
    assert [int(row["pitch_midi"]) for row in table] == PITCHES
    assert any(column.startswith("transient") for column in table[0])
    assert "transient_s" in (tmp_path / "out/tune.json").read_text()


def test_a_song_says_that_its_lead_was_followed(gpseg_command, tmp_path):
    soundfile.write(tmp_path / "song.wav", song(), RATE)
    done = gpseg_command("segment-mono", "song.wav", "-f", "f0", "-o", "out")
    assert "followed the lead" in done.stderr
    assert "warning" not in done.stderr
    contour = [float(row["frequency_hz"]) for row in rows(tmp_path / "out/song.f0.csv")]
    assert contour[400] == 0 < 425 < contour[230] < 455


def test_an_error_while_resampling_is_one_line(gpseg_command, tmp_path):
    soundfile.write(tmp_path / "nan.wav", np.r_[np.zeros(44_000), np.nan], 22_050, "FLOAT")
    (line,) = gpseg_command("segment-mono", "nan.wav", status=1).stderr.splitlines()
    assert "NaN" in line
