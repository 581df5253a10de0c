"""What is corrected in a table comes back with all that its result knows."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import gpseg
from gpseg.base.errors import GpsegWarning
from gpseg.commands.export.command import ExportTask
from gpseg.commands.export.music import Music
from gpseg.io.notes.result import to_record
from gpseg.music.bars import Beats
from gpseg.music.chords import Chord
from gpseg.music.drums import Hit
from gpseg.music.metre import Metre
from gpseg.music.parts import Part, Pedal
from tests.transcriptions import bare, note

SONG = replace(
    bare(
        [
            note(i / 3, i / 3 + 0.3, 60.1 + i, part="-lead", syllable="la", contour_cents=(9.0,))
            for i in range(12)
        ],
        path=None,
        instrument=25,
    ),
    key="E major",
    beats=Beats(tuple(0.88 * i for i in range(6)), (1, 2, 3) * 2, Metre(3, 4), is_clear=True),
    parts=(Part("-lead", 54), Part("drums", is_drums=True)),
    hits=(Hit(0.5, "snare"),),
    chords=(Chord.parse(0, 4, "F#:min9"),),
    pedal=(Pedal(0, 1, "-lead"),),
)


@pytest.fixture(autouse=True)
def _written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in "gpseg-out", "Downloads":
        Path(folder).mkdir()
    for name in "song.json", "song.csv":
        gpseg.save(SONG, f"gpseg-out/{name}")


def summary(path):
    return ExportTask(("beats",)).run(Path(path)).summary


@pytest.mark.parametrize(
    "name", ["gpseg-out/song.csv", "gpseg-out/song - Copy.csv", "Downloads/song.edited (1).csv"]
)
def test_a_table_changes_only_what_was_edited_in_it(name):
    header, first, _deleted, *rest = Path("gpseg-out/song.csv").read_text().splitlines()
    rows = [header, first.replace(",60,", ",48,"), *rest, "9,9.5,,A2,,,,bass"]
    Path(name).write_text("\n".join(rows))
    music = Music.of(name).transcription
    mended = replace(SONG[0], pitch_midi=48, frequency_hz=music[0].frequency_hz, contour_cents=())
    parts = (SONG.parts[0], Part("bass"), SONG.parts[1])
    expected = replace(SONG, notes=(mended, *SONG[2:], music[-1]), parts=parts)
    assert to_record(music) == to_record(expected)
    assert music[0].frequency_hz == pytest.approx(SONG[0].frequency_hz / 2, rel=1e-3)
    said = summary(name)
    assert f"kept the bars, key, chords, drums and parts of {Path('gpseg-out/song.json')}" in said
    assert "68 bpm in 3/4, E major" in said and "guessed" not in said


@pytest.mark.parametrize(
    ("spoil", "remark"),
    [
        (lambda path: gpseg.save(replace(SONG, notes=(note(0.1, 1, 60),)), path), "other notes"),
        (lambda path: path.write_text("{"), "not a result that can be read"),
        (Path.unlink, ""),
    ],
)
def test_without_its_own_result_a_table_stands_alone_and_the_summary_says_so(spoil, remark):
    spoil(Path("gpseg-out/song.json"))
    music = Music.of("gpseg-out/song.csv").transcription
    assert (music.beats, music.hits, music.parts) == (None, (), (Part("-lead"),))
    said = summary("gpseg-out/song.csv")
    assert remark in said and "the bars and key were guessed afresh" in said


def test_chords_that_a_person_took_out_are_not_guessed_again():
    gpseg.save(replace(SONG, chords=(), corrected=("chords",)), "song.edited (1).json")
    gpseg.export("song.edited (1).json", "song.harmony.csv")
    assert Path("song.harmony.csv").read_text().splitlines()[1:] == ["0.0000,10.0000,N,N.C."]
    assert "with your corrections to the chords" in summary("song.edited (1).json")
    assert Music.of("song.edited (1).json").title == "song"


def test_a_result_in_a_code_page_warns_of_its_names():
    text = json.dumps(to_record(SONG)).replace("-lead", "бас")
    Path("song.json").write_text(text, "utf-16")
    assert gpseg.load_result("song.json").parts[0].name == "бас"
    Path("song.json").write_text(text, "cp1251")
    with pytest.warns(GpsegWarning, match="not UTF-8: the letters of 'áàñ' were guessed"):
        gpseg.load_result("song.json")
