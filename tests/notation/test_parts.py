"""Each part is written in its own way: its name, its place, its staves and its clefs."""

from dataclasses import replace

import pytest

import gpseg
from gpseg.music.parts import Pedal
from tests.pieces import accompaniment
from tests.scores import clefs_of, in_parts, notes_of, on_beats, read_back, tree_of


def line(lowest, beats=8):
    return [(beat, 1, lowest + (0, 2, 4, 5, 7)[beat % 5]) for beat in range(beats)]


def chords(*pitches):
    return [(2 * half, 2, pitch) for half in range(4) for pitch in pitches]


def layout(music, **options):
    """Each part's name, with the sign and line of the first clef on each of its staves."""
    root = tree_of(music, **options)
    return [
        (name.text or "", " ".join(c[0].text + c[1].text for c in part[0].iter("clef")))
        for name, part in zip(root.iter("part-name"), root.iter("part"), strict=True)
    ]


def test_a_piano_has_two_staves_under_its_soloist():
    music = in_parts(("Piano", 1, chords(31, 43, 71, 74, 79)), ("Voice", 54, line(60)))
    assert layout(music) == [("Voice", "G2"), ("Piano", "G2 F4")]


@pytest.mark.parametrize(
    "names", [("Piano RH", "Piano LH"), ("Piano 2", "Piano 3"), ("Piano", "3")]
)
def test_a_pianos_two_tracks_are_its_hands_in_any_company(names):
    right, left = (names[0], 1, line(72)), (names[1], 1, chords(43, 50))
    assert layout(in_parts(right, left, ("Cello", 43, line(48)))) == [
        ("Cello", "F4"),
        ("Piano", "G2 F4"),
    ]


def test_two_pianos_have_two_staves_each():
    music = in_parts(("Piano 1", 1, chords(48, 72, 76)), ("Piano 2", 1, chords(36, 64, 67)))
    assert layout(music) == [("Piano 1", "G2 F4"), ("Piano 2", "G2 F4")]


@pytest.mark.parametrize("lowest", [48, 60, 69])
@pytest.mark.parametrize(("name", "program"), [("2", 42), ("Vla.", 49)])
def test_a_viola_has_the_alto_clef(name, program, lowest):
    music = in_parts(("Violin", 41, line(62)), (name, program, line(lowest)))
    assert layout(music)[1] == ("Viola" if name == "2" else name, "C3")


def test_parts_stand_in_score_order_whatever_their_pitch():
    music = in_parts(
        ("1", 41, line(84)), ("2", 34, line(40)), ("3", 71, line(41)), ("4", 57, line(60))
    )
    assert [name for name, _ in layout(music)] == ["Bassoon", "Trumpet", "Violin", "Bass"]


def test_nothing_is_called_a_piano_that_is_not_known_to_be_one():
    choir = in_parts(*((str(n + 1), 1, line(72 - 8 * n)) for n in range(4)))
    for music in (on_beats(accompaniment(2)), on_beats(line(60)), choir):
        assert "Piano" not in "".join(tree_of(music).itertext())
    assert [name for name, _ in layout(choir)] == ["Part 1", "Part 2", "Part 3", "Part 4"]


BAND = in_parts(("Voice", 54, line(67)), ("Guitar", 26, line(52)), ("Bass", 34, line(28)))


def test_each_fretted_part_has_its_own_tablature(tmp_path):
    assert layout(BAND) == [("Voice", "G2"), ("Guitar", "G2 TAB5"), ("Bass", "F4 TAB5")]
    with pytest.warns(gpseg.GpsegWarning, match="no frets: Voice"):
        gpseg.export(BAND, tmp_path / "x.tab.txt")
    text = (tmp_path / "x.tab.txt").read_text()
    assert 0 < text.index("E2 A2 D3 G3 B3 E4") < text.index("E1 A1 D2 G2")


def test_a_configs_strings_are_for_the_instrument_that_they_suit():
    root = tree_of(BAND, config={"strings": "drop-d"})
    lowest = [part.findtext(".//tuning-step") for part in root.iter("part")]
    assert lowest == [None, "D", "E"]
    assert "Tuning: D A D G B E" in root.itertext()


def test_a_very_high_passage_stands_under_8va_and_keeps_its_pitch():
    rows = [(beat, 1, 96 + beat % 4 if 4 <= beat < 12 else 72) for beat in range(16)]
    score = read_back(on_beats([*rows, (0, 16, 48)]))
    (ottava,) = score["Ottava"]
    assert ottava.type == "8va"
    assert [note.pitch.midi for note in ottava.getSpannedElements()] == [96, 97, 98, 99] * 2
    assert notes_of(score.parts[0]) == rows
    assert clefs_of(score.parts[0]) == [(0, "G", 0)]


@pytest.mark.parametrize(
    ("velocities", "expected"),
    [([48] * 4 + [97] * 4, [(0, "p"), (16, "f")]), ([70, 76, 68, 80, 72, 66, 78, 74], [])],
)
def test_dynamics_stand_only_where_the_level_changes(velocities, expected):
    music = on_beats(line(67, 32))
    notes = (replace(note, velocity=velocities[n // 4]) for n, note in enumerate(music))
    (staff,) = read_back(replace(music, notes=tuple(notes))).parts
    assert [(mark.offset, mark.value) for mark in staff.flatten()["Dynamic"]] == expected


def test_a_pianos_pedal_is_marked_from_note_to_note():
    music = in_parts(("piano", 1, [*line(72, 8), *line(43, 8)]))
    onsets_s = sorted({note.onset_s for note in music})
    presses = [Pedal(onsets_s[a] + 0.1, onsets_s[b] + 0.04, "piano") for a, b in ((0, 4), (4, 6))]
    tree = tree_of(replace(music, pedal=tuple(presses)))
    marks = [
        (bar.get("number"), mark.get("type"), each.findtext("staff"))
        for bar in tree.iter("measure")
        for each in bar.iter("direction")
        for mark in each.iter("pedal")
    ]
    kinds = zip("1222", ("start", "stop") * 2, "2222", strict=True)
    assert marks == list(kinds)


def test_what_is_left_out_is_named():
    with pytest.warns(gpseg.GpsegWarning, match="leaves out the pedal"):
        tree_of(replace(on_beats(line(60)), pedal=(Pedal(1, 2),)))
    with pytest.warns(gpseg.GpsegWarning, match="called other"):
        assert layout(in_parts(("lead", 54, line(67)), ("other", 1, chords(48, 55)))) == [
            ("lead", "G2")
        ]


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (("Violin I", "Violin II"), ["Violin I", "Violin II"]),
        (("3", "10"), ["Violin 1", "Violin 2"]),
    ],
)
def test_a_first_violin_stands_above_a_second_that_plays_higher(names, expected):
    music = in_parts((names[0], 41, line(60)), (names[1], 41, line(72)))
    assert [name for name, _ in layout(music)] == expected
    assert notes_of(read_back(music).parts[0]) == line(60)


@pytest.mark.parametrize(("lowest", "clef"), [(62, ("G", 0)), (48, ("G", -1)), (40, ("F", 0))])
def test_a_tune_reads_the_treble_clef_unless_it_is_very_low(lowest, clef):
    (staff,) = read_back(in_parts(("lead", 54, line(lowest)))).parts
    assert clefs_of(staff) == [(0, *clef)]
