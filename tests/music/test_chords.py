import mir_eval
import pytest

from gpseg.music.chords import QUALITIES, Chord, fifths_of_degree


@pytest.mark.parametrize(
    ("label", "name"),
    [("A:min7/b3", "Am7/C"), ("Bb:maj/5", "Bb/F"), ("F#:hdim7", "F#m7b5"), ("E:maj/3", "E/G#")],
)
def test_a_label_is_read_and_named(label, name):
    chord = Chord.parse(0, 1, label)
    assert (chord.label, chord.name) == (label, name)


@pytest.mark.parametrize("quality", QUALITIES)
def test_mir_eval_hears_the_same_notes(quality):
    root, notes, _ = mir_eval.chord.encode(
        Chord(0, 1, -3, quality).label, reduce_extended_chords=True
    )
    degrees = QUALITIES[quality][1].split()
    assert root == 3
    assert set(notes.nonzero()[0]) == {7 * fifths_of_degree(each) % 12 for each in degrees}
