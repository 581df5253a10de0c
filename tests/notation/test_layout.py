from itertools import accumulate

import pytest

from gpseg.music.written_time import CROTCHET, SEMIBREVE
from tests.pieces import accompaniment, random_rows, written


def tune(starts, last=1):
    ends = [*starts[1:], starts[-1] + last]
    return [
        (start, 0.9 * (end - start), 67 + 2 * (n % 3))
        for n, (start, end) in enumerate(zip(starts, ends, strict=True))
    ]


def values(music, bar=0, voice=0):
    """Such as ``4.`` for a dotted crotchet, ``8t`` for a triplet, ``2~`` if tied, ``r4``."""
    return " ".join(
        "r" * (not s.heads)
        + str(s.value)
        + "." * s.is_dotted
        + "t" * bool(s.tuplet)
        + "~" * bool(s.tied_on)
        for s in music.score.staves[0][bar].voices[voice]
    )


@pytest.mark.parametrize(
    ("starts", "metre", "expected"),
    [
        ([0, 1.5, 2, 2.75, 3], "4/4", "4. 8 8. 16 4"),
        ([0, 1, 4 / 3, 5 / 3, 2, 4], "4/4", "4 8t 8t 8t 2"),
        ([0, 0.5, 1.5, 2.5, 3], "4/4", "8 4 8~ 8 8 4"),
        ([0, 2 / 3, 1], "6/8", "4 8 4."),
        ([0, 1, 1.5], "2/2", "2 4 4"),
    ],
)
def test_rhythms_are_written_as_in_print_despite_uneven_playing(starts, metre, expected):
    assert values(written(tune(starts), metre, jitter_s=0.012)) == expected


def test_swing_is_written_as_straight_quavers():
    starts = [beat + part for beat in range(4) for part in (0, 0.66)]
    music = written(tune(starts, 0.3), swing=0.66)
    assert values(music) == " ".join("8" * 8)
    assert music.score.instructions == ("Swing",)


def test_staccato_is_no_rest_but_a_silent_beat_is():
    assert values(written([(0, 0.3, 72), (1, 0.3, 74), (3, 0.3, 76)])) == "4 4 r4 4"


def test_a_crushed_note_is_a_grace_note():
    music = written([(0, 0.8, 72), (0.92, 0.09, 73), (1.01, 0.9, 74)])
    assert [(p.start / CROTCHET, p.end / CROTCHET) for p in music.score.placed] == [
        (0, 1),
        (1, 1),
        (1, 2),
    ]


def test_a_held_top_note_gets_its_own_voice():
    music = written([(0, 2, 79), (0, 1, 72), (1, 1, 71), (0, 2, 43)])
    assert (values(music), values(music, voice=1)) == ("2 r2", "4 4 r2")


@pytest.mark.parametrize(
    ("key", "pitches", "names"),
    [
        ("Eb", [63, 68, 70, 69, 70], "Eb4 Ab4 Bb4 A4 Bb4"),
        ("D minor", [62, 61, 62, 70], "D4 C#4 D4 Bb4"),
        ("C# minor", [61, 60, 61], "C#4 B#3 C#4"),
        ("C", [67, 68, 69, 72, 69, 68, 67], "G4 G#4 A4 C5 A4 Ab4 G4"),
    ],
)
def test_pitches_are_spelt_in_the_key(key, pitches, names):
    music = written([(beat, 1, pitch) for beat, pitch in enumerate(pitches)], key=key)
    assert " ".join(str(placed.head) for placed in music.score.placed) == names


def test_the_hands_part_between_accompaniment_and_tune():
    music = written(accompaniment(4, tonic=64))
    assert [p.part for p in music.score.placed] == [1 + (n.pitch_midi < 70) for n in music.notes]


def test_lines_are_followed_through_rests_and_counted_for_winds():
    lines = [
        [72, 74, 76, 0, 0, 74, 72, 71],
        [64, 65, 67, 69, 69, 67, 64, 62],
        [48, 50, 0, 53, 53, 55, 48, 43],
    ]
    rows = [(beat, 1, pitch) for line in lines for beat, pitch in enumerate(line) if pitch]
    music = written(rows, program=72, parts=3)
    for number, line in enumerate(lines, 1):
        own = [p.head.pitch_midi for p in music.score.placed if p.part == number]
        assert own == [pitch for pitch in line if pitch]
    assert len(written(rows, program=72).desks) == 3


@pytest.mark.parametrize("metre", ["4/4", "3/4", "6/8", "2/2", "7/8", "9/16", "6/4", "5/16"])
@pytest.mark.parametrize(("program", "parts"), [(1, None), (26, None), (41, 3)])
def test_any_notes_fill_every_bar_and_each_is_written_once(metre, program, parts):
    music = written(
        random_rows(len(metre) + ord(metre[0]) + program), metre, program=program, parts=parts
    )
    score, struck = music.score, set()
    for part, staff in enumerate(score.staves, 1):
        for bar, measure in zip(score.bars, staff, strict=True):
            for voice in filter(None, measure.voices):
                edges = list(accumulate((s.ticks for s in voice), initial=bar.start))
                assert edges == [*(s.start for s in voice), bar.end]
                for s in (s for s in voice if s.value):
                    ratio = s.tuplet.normal / s.tuplet.actual if s.tuplet else 1
                    assert s.ticks == round(SEMIBREVE / s.value * (1 + s.is_dotted / 2) * ratio)
                    heads = s.struck + s.graces
                    struck |= {(part, s.start, head.pitch_midi) for head in heads}
    assert struck == {(p.part, p.start, p.head.pitch_midi) for p in score.placed}
