from itertools import product

import numpy as np
import pytest

from gpseg.dsp.running import running_median
from gpseg.mono.lead import foreground, path
from gpseg.mono.lead.harmonics import measure
from gpseg.sound import ArraySignal
from tests.mono.melodies import RATE, seconds, sing, vibrato


def test_the_sorted_medians_are_running_medians():
    values = np.random.default_rng(0).random((30, 4))
    np.testing.assert_array_equal(foreground.medians(values, 6, 0), running_median(values, 6))
    np.testing.assert_array_equal(foreground.medians(values, 2, 1), running_median(values.T, 2).T)


def test_the_moving_part_keeps_a_vibrato_and_loses_a_steady_tone():
    wavering = sing(60 + vibrato(1, 5), heights=[0] * 7 + [1])
    steady = 0.2 * np.sin(2 * np.pi * 700 * seconds(2.4))
    moved = foreground.moving_part(ArraySignal(wavering + steady, RATE), 12000, 26000)
    left = [
        moved @ part[12000:26000] / np.sum(part[12000:26000] ** 2) for part in (wavering, steady)
    ]
    assert left[0] > 0.4 > 0.05 > left[1]


def test_forward_backward_sums_over_every_path():
    rng = np.random.default_rng(0)
    odds, steps = rng.random((4, 3)), rng.random((3, 3, 3))
    sums = np.zeros((4, 3))
    for states in product(range(3), repeat=4):
        weight = odds[range(4), states].prod() * steps[range(3), states[:-1], states[1:]].prod()
        sums[range(4), states] += weight
    np.testing.assert_allclose(path._forward_backward(odds, steps), sums / sums.sum(1)[:, None])


def test_heterodyning_corrects_a_rough_pitch_and_reads_the_harmonics():
    sound = sing(np.full(RATE, 57), heights=[1, 0.5]).astype(np.float32)
    pitch, amplitudes = measure(sound, np.full(140, 57.1), np.ones(140, bool))
    assert pitch[40:100] == pytest.approx(57, abs=0.02)
    assert amplitudes[70, :3] == pytest.approx([0.2, 0.1, 0], abs=0.005)
