import csv
from dataclasses import replace

import mir_eval
import numpy as np
import pytest
from music21.harmony import ChordSymbol

from gpseg.io.chords.chart import write_chart
from gpseg.io.chords.table import write_harmony
from gpseg.music.bars import Beats, Markings
from gpseg.music.chords import QUALITIES, Chord
from gpseg.music.tonality import Tonality
from tests.harmony.progressions import beats_of
from tests.transcriptions import bare


def piece(rows, end_s, **fields):
    return replace(bare([], end_s), chords=tuple(Chord.parse(*row) for row in rows), **fields)


def table(tmp_path, transcription):
    write_harmony(tmp_path / "song.harmony.csv", transcription)
    with (tmp_path / "song.harmony.csv").open(newline="") as file:
        return list(csv.reader(file))


def chart(tmp_path, transcription, title="Song"):
    write_chart(tmp_path / "song.chart.txt", transcription, title)
    return (tmp_path / "song.chart.txt").read_text(encoding="utf-8").splitlines()


def test_the_table_covers_the_whole_time(tmp_path):
    assert table(tmp_path, piece([(1, 2, "A:min7/b3"), (2, 3, "Bb:maj"), (4, 5, "F#:5")], 6)) == [
        ["start_s", "end_s", "chord", "name"],
        ["0.0000", "1.0000", "N", "N.C."],
        ["1.0000", "2.0000", "A:min7/b3", "Am7/C"],
        ["2.0000", "3.0000", "Bb:maj", "Bb"],
        ["3.0000", "4.0000", "N", "N.C."],
        ["4.0000", "5.0000", "F#:5", "F#5"],
        ["5.0000", "6.0000", "N", "N.C."],
    ]
    assert table(tmp_path, piece([], 6))[1:] == [["0.0000", "6.0000", "N", "N.C."]]


@pytest.mark.parametrize("quality", QUALITIES)
def test_mir_eval_and_music21_read_the_same_chord(tmp_path, quality):
    _, (_, _, label, name) = table(tmp_path, piece([(0, 1, f"D:{quality}")], 1))
    root, tones, _ = mir_eval.chord.encode(label, reduce_extended_chords=True)
    symbol = ChordSymbol(name.replace("D5", "Dpower").replace("(maj7)", "M7").replace("maj9", "M9"))
    assert set((root + np.flatnonzero(tones)) % 12) == {p.pitchClass for p in symbol.pitches}


def test_a_chart_has_the_chords_in_their_bars(tmp_path):
    rows = [
        (2, 4, "C:maj"), (4, 5, "A:min7"), (5, 6, "D:7/3"), (6, 7.5, "F:maj"),
        (7.5, 7.75, "G:sus4"), (7.75, 12, "G:maj"), (14, 16, "C:maj"),
    ]  # fmt: skip
    assert chart(tmp_path, piece(rows, 20, beats=beats_of(10), key="C major")) == [
        "Song",
        "Key of C major, 120 bpm in 4/4",
        "",
        " 0:02    2 | C      | Am7  D7/F# | F . . Gsus4 | G      |",
        " 0:10    6 | G      | N.C.       | C           |",
    ]


def test_a_chart_marks_an_upbeat_and_changes_of_metre_and_key(tmp_path):
    positions = (4, 1, 2, 3, 4, 1, 2, 1, 2, 3, 4, 1, 2, 3, 4)
    beats = Beats(tuple(map(float, range(15))), positions, is_clear=True)
    markings = Markings(keys=((11.0, Tonality.parse("D")),))
    song = piece([(0, 11, "C:maj"), (11, 15, "D:maj")], 15, beats=beats, key="C major")
    assert chart(tmp_path, replace(song, markings=markings))[3:] == [
        " 0:00    0 | C      |",
        " 0:01    1 | C      | (2/4) C | (4/4) C |",
        "",
        "Key of D major",
        " 0:11    4 | D      |",
    ]


def test_with_no_clear_beat_chords_are_listed_by_time(tmp_path):
    song = piece([(0, 59.97, "E:min"), (59.97, 70, "B:7")], 70)
    for beats in (None, replace(beats_of(35), is_clear=False)):
        lines = chart(tmp_path, replace(song, beats=beats))
        assert lines[1:] == ["no clear beat", "", " 0:00.0  Em", " 1:00.0  B7"]


def test_a_chart_says_that_it_is_empty_under_a_harmless_title(tmp_path):
    lines = chart(tmp_path, piece([], 4), "Été\n\x1b[2J")
    assert (lines[0], lines[-1]) == ("Été  [2J", "No chords were found.")
