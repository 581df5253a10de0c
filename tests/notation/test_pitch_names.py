from itertools import product

import numpy as np
import pytest

from gpseg.dsp.roll import Roll
from gpseg.music.chords import Chord
from gpseg.music.tonality import Tonality, name_of_fifths
from gpseg.notation.pitch_names import spell


def fifths(chords, key="C", symbols=()):
    """Of chords that last half a second each."""
    starts, pitches = np.array([(n, p) for n, chord in enumerate(chords) for p in chord]).T
    roll = Roll(starts / 2, starts / 2 + 0.48, pitches, np.full(len(pitches), 80))
    return spell(roll, Tonality.parse(key), symbols)


def names(*arguments):
    return " ".join(map(name_of_fifths, fifths(*arguments)))


@pytest.mark.parametrize("key", ["C", "F", "E", "Db", "F# minor", "C minor"])
def test_any_triad_is_spelt_in_thirds_whatever_follows(key):
    triads = [(root, root + third, root + 7) for root in range(60, 72) for third in (3, 4)]
    chords = [chord for pair in product(triads, triads) for chord in pair]
    root, third, fifth = fifths(chords, key).reshape(-1, 3).T
    assert set(fifth - root) == {1} and set(third - root) == {4, -3}


@pytest.mark.parametrize(
    ("key", "chords", "expected"),
    [
        ("F", [(53, 57, 60), (61, 65, 68), (64, 68, 71)], "F A C Db F Ab E G# B"),
        ("C", [(60, 64, 67), (59, 63, 66, 69), (64, 67, 71)], "C E G B D# F# A E G B"),
        ("C", [(56, 60, 63, 66), (55, 59, 62, 67)], "Ab C Eb F# G B D G"),
        ("C", [(60,), (64,), (67,), (56,), (60,), (63,), (60,)], "C E G Ab C Eb C"),
        ("C", [(p,) for p in range(60, 70)], "C C# D D# E F F# G G# A"),
        ("C", [(p,) for p in range(72, 66, -1)], "C B Bb A Ab G"),
        ("C", [(65, 66), (67,)], "F Gb G"),
    ],
)
def test_harmony_and_direction_choose_the_names(key, chords, expected):
    assert names(chords, key) == expected


@pytest.mark.parametrize(("label", "expected"), [("F#:maj", "F# A# C#"), ("Gb:maj", "Gb Bb Db")])
def test_notes_agree_with_their_chord_symbol(label, expected):
    assert names([(66,), (70,), (73,)], "C", [Chord.parse(0, 1.5, label)]) == expected


def test_no_key_brings_a_triple_accidental_or_a_wrong_pitch():
    pitches = np.random.default_rng(0).integers(40, 90, (300, 3))
    for key in ("C#", "Cb", "A# minor"):
        found = fifths(pitches, key)
        assert np.array_equal(7 * found % 12, pitches.ravel() % 12) and abs(found - 2).max() <= 17
