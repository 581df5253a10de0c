import numpy as np
import pytest

from gpseg.dsp.sound import ArraySignal
from gpseg.mono.texture import measure_texture
from tests.mono import songs
from tests.mono.melodies import NOTHING, PLAYED, RATE, SPOILT, run_in_a_hall
from tests.sounds import play


def texture(sound):
    return measure_texture(ArraySignal(np.asarray(sound), RATE))


@pytest.mark.parametrize("chord", [(60, 64, 67), (57, 60, 64), (48, 55, 64, 72), (62, 65)])
def test_chords_are_chordal(chord):
    assert texture(play([(0.1, 1.1, pitch) for pitch in chord], rate=RATE)).is_chordal


@pytest.mark.parametrize("name", ["E1", "bright", "no fundamental", "60 ms notes", "vibrato"])
def test_melodies_are_not(name):
    assert not texture(PLAYED[name]()[0]).has_parts


@pytest.mark.parametrize("make", [*NOTHING.values(), *SPOILT.values()])
def test_nor_are_noise_and_reverberation(make):
    assert not texture(make()).has_parts


def test_a_hall_rings_but_has_one_part_and_a_song_has_several():
    hall = texture(run_in_a_hall()[0])
    assert hall.rings("played")
    assert not hall.has_parts
    assert texture(songs.song()).has_parts
