import numpy as np
import pytest

from gpseg.dsp.missed import missed_passages
from gpseg.dsp.sound import ArraySignal
from gpseg.music.notes import Note
from tests.mono.melodies import NOTHING, RATE
from tests.sounds import play

ROWS = [(n / 2, (n + 1) / 2, 50 + 5 * n % 12) for n in range(14)]
NOTES = [Note(onset_s, offset_s, 440, pitch) for onset_s, offset_s, pitch in ROWS]


@pytest.mark.parametrize("rate", [8000, 16000])
def test_the_passage_without_notes_is_found(rate):
    signal = ArraySignal(play(ROWS, rate=rate), rate)
    assert missed_passages(signal, NOTES) == []
    np.testing.assert_allclose(missed_passages(signal, NOTES[:4] + NOTES[10:]), [(2, 5)], atol=0.6)


def test_faint_music_is_not_missed():
    sound = play(ROWS, rate=RATE)
    sound[2 * RATE :] *= 0.02
    assert missed_passages(ArraySignal(sound, RATE), NOTES[:4]) == []


@pytest.mark.parametrize("name", NOTHING)
def test_nor_are_noise_and_hum(name):
    assert missed_passages(ArraySignal(NOTHING[name](), RATE), []) == []
