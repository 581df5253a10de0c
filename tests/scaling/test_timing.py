"""Finding attacks, and mapping time around them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpseg.dsp.sound import ArraySignal
from gpseg.scaling.timemap import plan
from gpseg.scaling.transients import RATE, find_transients
from tests.sounds import play


@pytest.mark.parametrize("gain", [1, 1e-5])
def test_attacks_are_found_at_any_level_and_across_pieces(gain):
    onsets_s = [0, 0.4, 0.52, 8.19, 8.6]
    sound = play(
        [(onset_s, onset_s + 0.7, 50 + 5 * i) for i, onset_s in enumerate(onsets_s)],
        rate=RATE,
        decay=6,
    )
    assert find_transients(ArraySignal(gain * sound, RATE), 0.5) == pytest.approx(
        onsets_s, abs=0.008
    )


def test_vibrato_and_the_pulses_of_a_low_note_are_not_attacks():
    time_s = np.arange(RATE) / RATE
    phase = 2 * np.pi * np.cumsum(45 * (1 + 0.02 * np.sin(2 * np.pi * 6 * time_s))) / RATE
    sound = sum(np.cos(h * phase) for h in range(1, 60))
    assert np.all(find_transients(ArraySignal(sound, RATE), 0.5) < 0.03)


@given(attacks=st.sets(st.integers(0, 50), max_size=8), factor=st.floats(0.1, 10))
def test_the_map_goes_forward_and_holds_its_speed_around_each_attack(attacks, factor):
    attacks = 100 * np.array(sorted(attacks), np.int64)
    timemap = plan(attacks, 5050, factor, 120)
    assert np.diff(timemap.source(np.arange(-500, 6000 * factor).astype(int))).min() >= 0
    for attack in attacks:
        near = round(attack * factor) + np.arange(-3, 4)
        assert np.array_equal(timemap.source(near), attack + np.arange(-3, 4))
        assert np.all(timemap.anchors[timemap.region(near)] == attack)
