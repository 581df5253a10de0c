import numpy as np
import pytest

from gpseg.synth.partials import HOP_S, RATE, draw_amplitudes, oscillate, white_noise


@pytest.mark.parametrize(("first", "oversampling"), [(0, 1), (280_000, 1), (7, 4)])
def test_the_matrix_product_equals_a_sum_of_sinusoids(first, oversampling):
    rng = np.random.default_rng(0)
    amplitudes = rng.normal(size=(6, 10)).astype(np.float32).view(np.complex64)
    hz = rng.uniform(30, 7800, 5)
    (fast,) = oscillate(amplitudes, hz, first, oversampling, [(5, 5)])
    t = np.arange(len(fast)) / (RATE * oversampling)
    slow = sum(
        np.interp(t, np.arange(6) * HOP_S, column) * np.exp(2j * np.pi * f * (t + first * HOP_S))
        for column, f in zip(amplitudes.T, hz, strict=True)
    )
    assert fast == pytest.approx(slow.real, abs=5e-4)


@pytest.mark.parametrize("alpha", [100, 1096.6])
def test_a_line_is_gaussian_and_as_wide_as_the_comb_of_the_thesis(alpha):
    noise = white_noise(np.random.default_rng(1))[: 1025 * 64].reshape(1025, 64)
    draws = draw_amplitudes(noise, np.full(64, 220.0), alpha)
    assert np.mean(abs(draws) ** 2) == pytest.approx(1, abs=0.03)
    power = np.mean(abs(np.fft.fft(draws, axis=0)[1:401]) ** 2, axis=1)
    comb = 1 / (1 + 4 * alpha * np.sin(np.pi * np.arange(1, 401) / (1024 * HOP_S) / 220) ** 2)
    ratio = (power / comb).reshape(20, 20).mean(axis=1)
    assert ratio == pytest.approx(ratio.mean(), rel=0.12)
    free = (draws - draws.mean(axis=0)).real
    assert np.mean(free**4) / np.mean(free**2) ** 2 == pytest.approx(3, abs=0.2)
