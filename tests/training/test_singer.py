"""The made singer must sing the notes that she is labelled with."""

import numpy as np

from gpseg.dsp.sound import ArraySignal
from gpseg.mono.notes.follow import follow
from tests.mono import songs
from training.material.clip import RATE
from training.material.singer import Manner, sing, voice_of


def test_a_voice_sings_another_melody_at_the_pitch_that_is_returned():
    voice = voice_of(songs.voice().astype(np.float32), np.array(songs.SUNG))
    notes = np.array([(0.5, 1.0, 57), (1.0, 1.3, 59), (2.0, 3.0, 71)])
    tuned = Manner(0, 0, 0, 0, glide_s=0.004, melisma=0, formants=1, roughness=0)
    sound, pitch = sing(notes, voice, tuned, np.random.default_rng(0))
    heard = follow(ArraySignal(sound[: 4 * RATE], RATE), 40, 84).pitch
    middles = [75, 115, 250]
    np.testing.assert_allclose([heard[middles], pitch[middles]], [notes[:, 2]] * 2, atol=0.1)
    assert not sound[round(1.5 * RATE) : round(1.8 * RATE)].any()
    assert not pitch[150:180].any()
