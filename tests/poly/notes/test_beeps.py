"""A metronome is taken out, and music is left as it is."""

import numpy as np
import pytest

from gpseg.poly.notes.bands import RATE
from gpseg.poly.notes.beeps import without_beeps
from tests.sounds import play


@pytest.mark.parametrize("seed", range(4))
def test_beeps_lose_most_of_their_power_and_the_melody_stays(seed):
    rng = np.random.default_rng(seed)
    music = play([(n, n + 1, rng.integers(55, 72)) for n in range(8)], 8, RATE, decay=0)
    beat, age_s = np.divmod(np.arange(len(music)) / RATE + rng.random(), rng.uniform(0.35, 0.6))
    hz = rng.uniform(700, 2000) * np.where(beat % 4, 1, 1.5)
    beeps = music.max() * np.sin(2 * np.pi * hz * age_s) * (age_s < rng.uniform(0.015, 0.04))
    left = without_beeps((music + beeps).astype(np.float32)) - music
    assert left @ left < 0.2 * (beeps @ beeps)


@pytest.mark.parametrize(("length_s", "pitches"), [(0.1, [84] * 16), (0.03, range(76, 92))])
def test_a_repeated_staccato_note_and_a_scale_of_blips_are_no_metronome(length_s, pitches):
    rows = [(0.3 * n, 0.3 * n + length_s, pitch) for n, pitch in enumerate(pitches, 1)]
    music = play(rows, rate=RATE, decay=0, slope=5).astype(np.float32)
    assert np.array_equal(without_beeps(music), music)
