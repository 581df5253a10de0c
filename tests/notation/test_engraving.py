"""The choices that make a score easy to read, as music21 finds them in the file."""

import numpy as np
import pytest

from tests.pieces import accompaniment
from tests.scores import clefs_of, notes_of, on_beats, read_back


def two_hands(left):
    """A high right hand over a left that plays one of these pitches through each bar."""
    return [
        (4 * bar + beat, 1, pitch)
        for bar, low in enumerate(left)
        for beat in range(4)
        for pitch in (low, 88 + beat)
    ]


def test_a_pianos_hands_have_the_treble_and_the_bass_clef():
    right, left = read_back(on_beats(accompaniment(2))).parts
    assert (clefs_of(right), clefs_of(left)) == ([(0, "G", 0)], [(0, "F", 0)])


def test_hands_near_middle_c_keep_their_usual_clefs():
    """Either clef would hold these notes, so only custom decides."""
    rows = [(4 * bar, 4, pitch) for bar in range(4) for pitch in (57, 64)]
    right, left = read_back(on_beats(rows)).parts
    assert (clefs_of(right), clefs_of(left)) == ([(0, "G", 0)], [(0, "F", 0)])


def test_a_left_hand_that_climbs_and_stays_changes_clef():
    _, left = read_back(on_beats(two_hands([40, 40, 69, 69, 69, 69, 69, 69]))).parts
    assert clefs_of(left) == [(0, "F", 0), (8, "G", 0)]


@pytest.mark.parametrize(
    ("held", "stems"),
    [(79, {79: "up", 72: "down", 74: "down"}), (67, {67: "down", 72: "up", 74: "up"})],
    ids=["above", "below"],
)
def test_the_stems_of_two_voices_point_away_from_each_other(held, stems):
    right, _ = read_back(on_beats([(0, 2, held), (0, 1, 72), (1, 1, 74), (0, 2, 43)])).parts
    assert {note.pitch.midi: note.stemDirection for note in right["Note"]} == stems


@pytest.mark.parametrize("swing", [0.6, 0.67, 0.72])
def test_swung_quavers_are_written_straight_under_the_word_swing(swing):
    """At a slow tempo, where they could not pass for straight ones that are a little late."""
    parts = (0, swing), (swing, 1 - swing)
    rows = [(beat + at, length, 72 + beat % 3) for beat in range(16) for at, length in parts]
    score = read_back(on_beats(rows, swing=swing, time_of=lambda beat: 1 + 0.8 * beat))
    assert [row[:2] for row in notes_of(score.parts[0])] == [(n / 2, 0.5) for n in range(32)]
    assert [words.content.strip() for words in score["TextExpression"]] == ["Swing"]


def test_a_held_beat_has_a_fermata_and_is_written_no_longer():
    def time_of(beat):
        return 0.5 + 0.5 * beat + np.interp(beat, (7, 8), (0, 1))

    rows = [(beat, 1, 67 + beat % 5) for beat in range(12)]
    (staff,) = read_back(on_beats(rows, time_of=time_of)).parts
    assert notes_of(staff) == rows
    marks = [
        (note.offset, mark.name) for note in staff.flatten().notes for mark in note.expressions
    ]
    assert marks == [(7, "fermata")]
