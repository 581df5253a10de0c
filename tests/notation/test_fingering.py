from collections import defaultdict

import pytest

from gpseg.base.fields import parse_strings
from gpseg.dsp.roll import Roll
from gpseg.music.parts import Part
from gpseg.notation.tunings import fretboard_of
from tests.pieces import performed, random_rows, written

OPEN_CHORDS = {
    "x32010": (48, 52, 55, 60, 64),
    "320003": (43, 47, 50, 55, 59, 67),
    "x02210": (45, 52, 57, 60, 64),
    "133211": (41, 48, 53, 57, 60, 65),
    "xx0232": (50, 57, 62, 66),
}


def shapes(music):
    found = defaultdict(lambda: ["x"] * len(music.score.parts[0].fretboard.strings))
    for placed in music.score.placed:
        found[placed.start][-placed.head.string] = str(placed.head.fret)
    return ["".join(shape) for shape in found.values()]


@pytest.mark.parametrize("capo", [0, 3])
def test_strummed_open_chords_get_their_usual_shapes(capo):
    rows = [
        (2 * number + 0.03 * string, 1.8, pitch + capo)
        for number, chord in enumerate(OPEN_CHORDS.values())
        for string, pitch in enumerate(chord)
    ]
    assert shapes(written(rows, program=26, capo=capo)) == list(OPEN_CHORDS)


@pytest.mark.parametrize("seed", range(3))
def test_every_fingering_sounds_its_note_within_one_hand(seed):
    score, chords = written(random_rows(seed), program=26).score, defaultdict(set)
    for placed in (p for p in score.placed if p.head.string and p.end > p.start):
        head = placed.head
        assert score.parts[0].fretboard.strings[head.string - 1] + head.fret == head.pitch_midi
        chords[placed.start].add((head.string, head.fret))
    assert len(chords) > 20
    for chord in chords.values():
        stopped = [fret for _, fret in chord if fret] or [0]
        assert len(dict(chord)) == len(chord)
        assert max(stopped) - min(stopped) <= 4


@pytest.mark.parametrize(
    ("program", "lowest", "last_strings"),
    [(26, 38, (45, 38)), (26, 35, (40, 35)), (33, 28, (33, 28)), (33, 23, (28, 23))],
)
def test_low_notes_lower_a_string_or_add_one(program, lowest, last_strings):
    music = written([(beat, 1, lowest + 7 * (beat % 2)) for beat in range(8)], program=program)
    assert music.score.parts[0].fretboard.strings[-2:] == last_strings
    assert all(placed.head.string for placed in music.score.placed)


def test_one_stray_low_note_is_left_out_with_a_warning():
    music = written([(0, 1, 36), (1, 1, 48), (2, 1, 52)], program=26)
    assert [bool(placed.head.string) for placed in music.score.placed] == [False, True, True]
    with pytest.warns(UserWarning, match="leaves out 1 note"):
        music.warn_of_unplayable_notes()


def strummed(chords):
    return [(2 * n + 0.02 * k, 1.8, p) for n, c in enumerate(chords) for k, p in enumerate(c)]


def line(pitches, beats=1.0):
    return [(beats * number, beats, pitch) for number, pitch in enumerate(pitches)]


def frets(music):
    return [placed.head.fret for placed in music.score.placed]


@pytest.mark.parametrize(
    ("tuning", "played"),
    [
        ("half-step-down", "022100 x02220 320003 x32010"),
        ("whole-step-down", "022100 x02220 320003 x32010"),
        ("C#2 F#2 B2 E3 G#3 C#4", "022000 x32010 320003 xx0232"),
        ("drop-d", "000232 5x0003 x02220 x32010"),
        ("C2 G2 C3 F3 A3 D4", "000232 5x0003 x02220 x32010"),
        ("dadgad", "000200 550000 x02200 x20000"),
        ("open-g", "000000 x00000 x55555 x02012"),
    ],
)
def test_open_chords_tell_the_tuning(tuning, played):
    strings, played = parse_strings(tuning), played.split() * 3
    chords = [
        [pitch + int(fret) for pitch, fret in zip(strings[::-1], shape, strict=True) if fret != "x"]
        for shape in played
    ]
    roll = Roll.of(performed(strummed(chords)))
    assert fretboard_of(Part(program=26), roll).strings == strings


@pytest.mark.parametrize(
    ("name", "program", "lowest", "tuning"),
    [
        ("", 106, 50, "banjo"),
        ("Tenor Banjo", 106, 48, "tenor-banjo"),
        ("UKULELE 1", 25, 60, "ukulele"),
        ("uke", None, 55, "G3 C4 E4 A4"),
        ("E.Bass", 1, 28, "bass"),
        ("", 34, 27, "Eb1 Ab1 Db2 Gb2"),
        ("", 34, 24, "five-string-bass"),
        ("Duke", 26, 60, "guitar"),
        ("Bass", 1, 43, None),
        ("guitar cue", 74, 60, None),
    ],
)
def test_the_program_or_the_name_tells_the_instrument(name, program, lowest, tuning):
    found = fretboard_of(Part(name, program), Roll.of(performed(line([lowest, lowest + 7] * 4))))
    assert (found and found.strings) == (tuning and parse_strings(tuning))


def test_a_banjo_roll_is_on_open_strings_and_the_short_one_is_never_stopped():
    music = written(line([55, 59, 67, 62, 50, 59, 67, 62] * 2 + [69, 71], 0.5), program=106)
    assert [each.head.string for each in music.score.placed[:8]] == [3, 2, 5, 1, 4, 2, 5, 1]
    assert frets(music) == [0] * 16 + [7, 9]


def test_a_ukulele_has_its_usual_shapes():
    chords = [(67, 60, 64, 72), (67, 62, 67 + 4, 65), (69, 60, 65, 72), (67, 60, 64, 70)]
    music = written(strummed(chords), program=25, strings=parse_strings("ukulele"))
    assert shapes(music) == ["0003", "0212", "2013", "0001"]


@pytest.mark.parametrize("jitter_s", [0, 0.015])
@pytest.mark.parametrize("tonic", [48, 50, 55, 57, 60])
def test_a_simple_tune_is_in_first_position(tonic, jitter_s):
    tune = [tonic + step for step in (4, 4, 5, 7, 7, 5, 4, 2, 0, 0, 2, 4, 4, 2, 2, 9, 7, 0)]
    played = frets(written(line(tune, 1.2 if jitter_s else 0.5), program=25, jitter_s=jitter_s))
    assert max(played) <= 5
    assert 0 in played


def test_a_bass_line_stays_near_the_nut():
    walk = [31, 35, 38, 40, 36, 40, 43, 45, 38, 42, 45, 42, 31, 33, 35, 38]
    assert max(frets(written(line(walk), program=34))) <= 5


def test_a_chord_has_one_shape_wherever_the_hand_has_been():
    chord, low, high = (57, 62, 66), (41, 48, 53), (69, 72, 76)
    rows = strummed([low, chord, low, high, high, chord, high, high, low, chord, low])
    found = shapes(written(rows, program=26))
    assert found[1] == found[5] == found[9]
