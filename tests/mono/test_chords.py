import pytest

from gpseg.mono.chords import HINT, with_chord_hint
from gpseg.notes import Found, Note
from gpseg.sound import ArraySignal
from tests.mono.melodies import NOTHING, PLAYED, RATE, SPOILT
from tests.sounds import play


def warnings_for(sound):
    return with_chord_hint(Found((Note(0, 1, 440, 69),)), ArraySignal(sound, RATE)).warnings


@pytest.mark.parametrize("chord", [(60, 64, 67), (57, 60, 64), (48, 55, 64, 72), (62, 65)])
def test_chords_get_the_hint(chord):
    assert warnings_for(play([(0.1, 1.1, pitch) for pitch in chord], rate=RATE)) == (HINT,)


@pytest.mark.parametrize("name", ["E1", "bright", "no fundamental", "60 ms notes", "vibrato"])
def test_melodies_do_not(name):
    assert warnings_for(PLAYED[name]()[0]) == ()


@pytest.mark.parametrize("make", [*NOTHING.values(), *SPOILT.values()])
def test_nor_do_noise_and_reverberation(make):
    assert warnings_for(make()) == ()
