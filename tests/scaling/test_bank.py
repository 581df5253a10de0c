import numpy as np
import pytest
from scipy.linalg import block_diag

from gpseg.music.notes import Note
from gpseg.scaling.bank import Bank
from gpseg.scaling.partials import measure_bank
from tests.sounds import RATE, tone

RHO = 400.0


def small_bank(fundamental):
    return Bank(fundamental, np.array([1, 2.02, 3.1]), np.array([-1e-3, 0, -4e-3]))


def test_the_filter_settles_to_the_textbook_kalman_filter():
    samples = np.random.default_rng(0).standard_normal(1500)
    bank = small_bank(np.full(1500, 0.3))
    transition = block_diag(
        *(
            np.exp(decay) * np.array([[np.cos(w), -np.sin(w)], [np.sin(w), np.cos(w)]])
            for w, decay in zip(0.3 * bank.ratios, bank.decays, strict=True)
        )
    )
    observe, state, covariance, left = np.tile([1.0, 0], 3), np.zeros(6), 1e6 * np.eye(6), []
    for sample in samples:
        state, covariance = transition @ state, transition @ covariance @ transition.T + np.eye(6)
        gain = covariance @ observe / (observe @ covariance @ observe + RHO)
        state = state + gain * (sample - observe @ state)
        covariance = covariance - np.outer(gain, observe @ covariance)
        left.append(sample - observe @ state)

    gains = bank.gains(RHO)
    assert gains == pytest.approx(gain[::2] + 1j * gain[1::2])
    assert bank.analyse(gains, samples)[1][1000:] == pytest.approx(left[1000:], abs=1e-8)


def test_any_input_is_rebuilt_from_its_residuals_to_rounding_error():
    rng = np.random.default_rng(1)
    samples, bank = rng.standard_normal(4000), small_bank(np.repeat(rng.uniform(0.2, 0.3, 200), 20))
    gains = bank.gains(RHO)
    innovations, residual = bank.analyse(gains, samples)
    played = bank.drive(gains, innovations, np.arange(4000), 1.0)
    assert played.std() > 0.2
    assert np.abs(played + residual - samples).max() < 1e-11


def test_a_stiff_strings_partials_and_decay_are_measured():
    samples = tone(220, 0.6, decay=5, stiffness=4e-4)
    bank = measure_bank(samples, RATE, Note(0, 0.6, 222, 57), 0, 3.0)
    h = np.arange(1, 16)
    found_hz = bank.ratios * bank.fundamental.mean() * RATE / (2 * np.pi)
    assert found_hz == pytest.approx(220 * h * np.sqrt((1 + 4e-4 * h**2) / 1.0004), rel=1e-3)
    assert bank.decays * RATE == pytest.approx(-5, abs=0.3)
    residual = bank.analyse(bank.gains(2e4), samples)[1]
    assert residual[2000:-500].std() < 0.03 * samples.std()


@pytest.mark.parametrize("level", [0, 1])
def test_noise_and_silence_get_no_oscillators(level):
    samples = level * np.random.default_rng(0).standard_normal(8000)
    assert not len(measure_bank(samples, RATE, Note(0, 0.35, 220, 57), 0, 3.0).ratios)
