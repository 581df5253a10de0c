"""Each thing that a score or its MIDI file states, as another program reads it."""

from itertools import pairwise
from xml.etree import ElementTree

import mido
import pretty_midi
import pytest

import gpseg
from tests.scores import clefs_of, notes_of, on_beats, read_back

# A dotted note, a tie over the bar line, triplets, a rest and semiquavers.
TUNE = [
    (0, 1.5, 67), (1.5, 0.5, 69), (2, 1, 70), (3, 2, 72), (5, 1 / 3, 74), (5 + 1 / 3, 1 / 3, 73),
    (5 + 2 / 3, 1 / 3, 74), (7, 0.25, 66), (7.25, 0.25, 67), (7.5, 0.5, 62),
]  # fmt: skip
ODD_BARS = [4, 3, 3, 2, 4]


def scale(count, step=1):
    return [(number * step, step, 67 + number % 5) for number in range(count)]


def test_each_note_has_its_place_length_and_pitch():
    (staff,) = read_back(on_beats(TUNE, time_of=lambda beat: 1 + beat)).parts
    assert notes_of(staff) == [pytest.approx(row) for row in TUNE]


@pytest.mark.parametrize(
    ("key", "sharps", "mode"), [("Eb", -3, "major"), ("F# minor", 3, "minor"), ("C", 0, "major")]
)
def test_the_key_has_its_signature_and_mode(key, sharps, mode):
    (read,) = read_back(on_beats(scale(4)), key)["Key"]
    assert (read.sharps, read.mode) == (sharps, mode)


@pytest.mark.parametrize(("metre", "crotchets"), [("3/4", 1), ("6/8", 1.5), ("2/2", 2)])
def test_the_tempo_is_shown_in_beats_and_played_in_crotchets(tmp_path, metre, crotchets):
    music = on_beats(scale(6), metre)
    score = read_back(music)
    (time,), mark = score["TimeSignature"], score["MetronomeMark"].first()
    assert (time.ratioString, mark.number, mark.referent.quarterLength) == (metre, 120, crotchets)
    # music21 passes over the tempo for playback where there is a mark.
    gpseg.export(music, tmp_path / "x.musicxml")
    played = ElementTree.parse(tmp_path / "x.musicxml").find(".//sound[@tempo]")
    assert float(played.get("tempo")) == 120 * crotchets


@pytest.mark.parametrize(
    ("metre", "crotchets", "expected"),
    [("4/4", 1, ["4/4", "3/4", "2/4", "4/4"]), ("12/8", 1.5, ["12/8", "9/8", "6/8", "12/8"])],
)
def test_a_time_signature_stands_at_each_change_of_metre(metre, crotchets, expected):
    (staff,) = read_back(on_beats(scale(16), metre, ODD_BARS)).parts
    times = staff.flatten()["TimeSignature"]
    assert [time.ratioString for time in times] == expected
    assert [time.offset / crotchets for time in times] == [0, 4, 10, 12]
    assert [bar.quarterLength / crotchets for bar in staff["Measure"]] == ODD_BARS


def test_a_midi_file_has_the_same_bars_and_key(tmp_path):
    music = on_beats(scale(16), bars=ODD_BARS)
    gpseg.export(music, tmp_path / "x.mid", tempo="auto", key="G minor")
    file = pretty_midi.PrettyMIDI(str(tmp_path / "x.mid"))
    assert file.get_downbeats()[-5:] == pytest.approx([0.5, 2.5, 4, 5.5, 6.5], abs=1e-3)
    assert [time.numerator for time in file.time_signature_changes][-4:] == [4, 3, 2, 4]
    assert [m.key for m in mido.MidiFile(tmp_path / "x.mid") if m.type == "key_signature"] == ["Gm"]


@pytest.mark.parametrize(
    ("config", "opens", "clef"),
    [
        ({"instrument": "guitar"}, [64, 59, 55, 50, 45, 40], "G"),
        ({"instrument": "guitar", "capo": 2}, [66, 61, 57, 52, 47, 42], "G"),
        ({"instrument": "bass"}, [43, 38, 33, 28], "F"),
    ],
    ids=["guitar", "capo", "bass"],
)
def test_each_string_and_fret_sounds_the_note_above_it(config, opens, clef):
    rows = [(beat, 1, opens[-1] + step) for beat, step in enumerate([0, 3, 7, 10, 14, 17, 22, 26])]
    staff, tablature = read_back(on_beats(rows), config=config).parts
    assert notes_of(staff) == notes_of(tablature) == rows
    assert (clefs_of(staff), clefs_of(tablature)) == ([(0, clef, -1)], [(0, "TAB", 0)])
    stopped = [
        {mark.name: mark.number for mark in note.articulations} for note in tablature["Note"]
    ]
    sounded = [opens[each["string indication"] - 1] + each["fret indication"] for each in stopped]
    assert sounded == [pitch for _, _, pitch in rows]


def test_quavers_are_beamed_by_the_half_bar_and_semiquavers_by_the_beat():
    starts = [0, 0.5, 1, 1.5, 2, 2.25, 2.5, 3, 3.75, 4]
    rows = [(start, end - start, 72) for start, end in pairwise(starts)]
    beams = [note.beams.getTypes() for note in read_back(on_beats(rows))["Note"]]
    assert beams == [
        ["start"], ["continue"], ["continue"], ["stop"],
        ["start", "start"], ["continue", "stop"], ["stop"],
        ["start"], ["stop", "partial"],
    ]  # fmt: skip
