import numpy as np
import pytest
import soundfile

import gpseg
from gpseg.commands.writing.options import Hints
from tests.pieces import accompaniment, performed
from tests.sounds import RATE, play


def table(path, period_s, size):
    rows = np.array([(1 + period_s * n, n % size + 1) for n in range(12)])
    path.parent.mkdir(exist_ok=True)
    np.savetxt(path, rows, "%g", ",")
    return rows


def has_beats(path, rows):
    found = np.loadtxt(path, delimiter=",", skiprows=1)[:, [0, 2]]
    return all(np.abs(found - row).sum(axis=1).min() < 0.03 for row in rows)


def test_a_folder_of_beats_pairs_by_name_and_a_changed_table_is_noticed(gpseg_command, tmp_path):
    sound = play([(1 + n / 2, 1.4 + n / 2, 60 + n % 5) for n in range(12)])
    for name in "ab":
        soundfile.write(tmp_path / f"{name}.wav", sound, RATE)
    table(tmp_path / "taps/a.csv", 0.5, 4)
    a, b = table(tmp_path / "taps/a.beats.csv", 0.5, 3), table(tmp_path / "taps/b.txt", 0.5, 2)
    words = "segment-mono", "a.wav", "b.wav", "--beats", "taps", "-f", "beats", "-o"
    gpseg_command(*words, "out")
    assert has_beats(tmp_path / "out/a.beats.csv", a)
    assert has_beats(tmp_path / "out/b.beats.csv", b)

    b = table(tmp_path / "taps/b.txt", 0.5, 4)
    assert gpseg_command(*words, "out").stderr.count("skipped, already done") == 1
    assert has_beats(tmp_path / "out/b.beats.csv", b)

    assert "a.beats.csv is an input" in gpseg_command(*words, "taps", "--force", status=1).stderr
    for path in tmp_path.glob("taps/b.*"):
        path.unlink()
    assert "b.wav: taps holds no beats for it" in gpseg_command(*words, "out", status=1).stderr


def test_functions_take_a_table_or_its_rows(tmp_path):
    rows, notes = table(tmp_path / "taps.csv", 0.55, 3), performed(accompaniment())
    for beats in (tmp_path / "taps.csv", rows):
        gpseg.save(notes, tmp_path / "a.beats.csv", beats=beats)
        assert has_beats(tmp_path / "a.beats.csv", rows)
    for beats, cause in (([2, 1], "order of time"), (3, "give a table's path")):
        with pytest.raises(gpseg.ConfigError, match=cause):
            gpseg.save(notes, tmp_path / "a.beats.csv", beats=beats)


def test_downbeats_may_be_one_or_many_or_a_table_of_bar_lines():
    assert Hints.of(None, None, None, 1.5).downbeats_s == (1.5,)
    assert Hints.of(None, None, None, np.array([4, 0])).downbeats_s == (0, 4)
    assert Hints.of(None, None, None, 0, [(2, 1), (4, 1)]) == Hints(downbeats_s=(0, 2, 4))
