import re
from dataclasses import replace

import pytest

from gpseg.base.text import parse_pitch
from gpseg.commands.writing import score_writers
from gpseg.music.chords import Chord
from tests.pieces import random_rows, written


def lines_of(music, tmp_path):
    score_writers.tab(tmp_path / "x", music, "riff")
    return (tmp_path / "x").read_text().splitlines()


@pytest.mark.filterwarnings("ignore:the tablature leaves out")
@pytest.mark.parametrize(("seed", "metre"), [(0, "4/4"), (1, "6/8"), (2, "3/4")])
def test_the_text_reads_back_as_every_fingered_note_in_order(tmp_path, seed, metre):
    music = written(random_rows(seed), metre, program=26)
    lines = lines_of(music, tmp_path)
    opens = [int(parse_pitch(name)) for name in lines[2].split()[:0:-1]]
    rows = [line for line in lines if line[2:3] == "|"]
    read = sorted(
        (at // len(opens), fret.start(), opens[at % len(opens)] + int(fret[0]))
        for at, row in enumerate(rows)
        for fret in re.finditer(r"\d+", row)
    )
    placed = [each for each in music.score.placed if each.head.string]
    order = {
        (p.start, p.end > p.start, 0 if p.end > p.start else n, p.head.pitch_midi)
        for n, p in enumerate(placed)
    }
    assert [pitch for *_, pitch in read] == [pitch for *_, pitch in sorted(order)]


def test_each_chord_name_stands_over_its_own_notes(tmp_path):
    music = written([(beat, 1, 40 + beat) for beat in range(4)], program=26)
    labels = "F#:hdim7", "Bb:maj7/3", "C:maj", "G:7"
    chords = tuple(Chord.parse(0.5 + n / 2, 1 + n / 2, each) for n, each in enumerate(labels))
    music = replace(music, transcription=replace(music.transcription, chords=chords))
    names, *_, lowest = lines_of(music, tmp_path)[5:]
    assert names.split() == ["F#m7b5", "Bbmaj7/D", "C", "G7"]
    assert [lowest[name.start()] for name in re.finditer(r"\S+", names)] == list("0123")


def test_a_long_rest_is_counted_and_lowered_strings_are_named_in_flats(tmp_path):
    rows = [(beat, 1, 39) for beat in (0, 1, 2, 28)]
    lines = lines_of(written(rows, program=26), tmp_path)
    assert lines[2] == "Tuning: Eb2 Ab2 Db3 Gb3 Bb3 Eb4"
    assert [line for line in lines if line.startswith("Bar")] == [
        "Bar 1",
        "Bars 2 to 7: rest",
        "Bar 8",
    ]
