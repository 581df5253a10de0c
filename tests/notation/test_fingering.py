from collections import defaultdict

import pytest

from tests.pieces import random_rows, written

OPEN_CHORDS = {
    "x32010": (48, 52, 55, 60, 64),
    "320003": (43, 47, 50, 55, 59, 67),
    "x02210": (45, 52, 57, 60, 64),
    "133211": (41, 48, 53, 57, 60, 65),
    "xx0232": (50, 57, 62, 66),
}


def shapes(music):
    found = defaultdict(lambda: ["x"] * len(music.score.fretboard.strings))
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
        assert score.fretboard.strings[head.string - 1] + head.fret == head.pitch_midi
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
    assert music.score.fretboard.strings[-2:] == last_strings
    assert all(placed.head.string for placed in music.score.placed)


def test_one_stray_low_note_is_left_out_with_a_warning():
    music = written([(0, 1, 36), (1, 1, 48), (2, 1, 52)], program=26)
    assert [bool(placed.head.string) for placed in music.score.placed] == [False, True, True]
    with pytest.warns(UserWarning, match="leaves out 1 note"):
        music.warn_of_unplayable_notes()
