"""The sparse models against dense matrices written straight from the thesis's sums."""

import numpy as np
import pytest

from gpseg.models import circulant
from gpseg.models.determinants import periodic_log_det, smoother_log_det


def shift(length, lag):
    return np.roll(np.eye(length), lag, axis=0)


def gram(matrix):
    return matrix.T @ matrix


def random_case(seed):
    """A length, and each model beside its dense precision."""
    rng = np.random.default_rng(seed)
    n, lag = int(rng.integers(1, 90)), int(rng.integers(1, 40))
    alpha, beta = np.exp(rng.uniform(-2, 7)), np.exp(rng.uniform(-1, 1))
    gamma, radius, centre = rng.uniform(0, 0.8), rng.uniform(0, 0.9), rng.uniform(0, 0.5)
    one = np.eye(n)
    white = alpha * gram(one - shift(n, lag)) + beta * one
    odd = alpha * gram(one + shift(n, lag)) + beta * one
    smooth = gram(one - gamma * shift(n, 1)) / (1 - gamma) ** 2
    first = -2 * radius * np.cos(2 * np.pi * centre)
    peak = gram(one + first * shift(n, 1) + radius**2 * shift(n, 2))
    brownian = circulant.periodic_brownian_motion(lag, alpha, gamma, beta)
    return n, [
        (circulant.periodic_white_noise(lag, alpha, beta), white),
        (circulant.odd_harmonics(lag, alpha, beta), odd),
        (circulant.smoother(gamma), smooth),
        (circulant.resonator(centre, radius), peak),
        (brownian, white @ smooth),
        (brownian * circulant.smoother(gamma), white @ smooth @ smooth),
        (brownian * circulant.resonator(centre, radius), white @ smooth @ peak),
    ]


@pytest.mark.parametrize("seed", range(30))
def test_every_model_agrees_with_dense_algebra(seed):
    n, cases = random_case(seed)
    x = np.random.default_rng(seed).standard_normal(n)
    for model, dense in cases:
        log_det, form = np.linalg.slogdet(dense)[1], x @ dense @ x
        density = (log_det - form - n * np.log(2 * np.pi)) / 2
        by_lags = sum(w * x @ np.roll(x, lag) for lag, w in model.lag_weights().items())
        assert model.log_det(n) == pytest.approx(log_det, abs=1e-6)
        assert model.quadratic_form(x) == pytest.approx(form)
        assert by_lags == pytest.approx(form)
        assert model.log_density(x) == pytest.approx(density)
        assert circulant.log_density(x, model.spectrum(n)) == pytest.approx(density)


@pytest.mark.parametrize("odd", [False, True])
def test_determinants_broadcast_over_lengths_and_lags(odd):
    lengths, lags = np.arange(1, 25), np.arange(1, 12)
    found = periodic_log_det(lengths[:, None], lags, 30.0, 2.0, odd=odd)
    sign = 1 if odd else -1
    for n in lengths:
        dense = [30 * gram(np.eye(n) + sign * shift(n, lag)) + 2 * np.eye(n) for lag in lags]
        assert found[n - 1] == pytest.approx(np.linalg.slogdet(dense)[1])
    assert smoother_log_det(lengths, 0.5) == pytest.approx(circulant.smoother(0.5).log_det(lengths))


@pytest.mark.parametrize("length", [7, 8])
def test_samples_have_the_models_covariance(length):
    spectrum = circulant.periodic_brownian_motion(3, 2.0, 0.3).spectrum(length)
    draws = circulant.sample(np.tile(spectrum, (40_000, 1)), length, np.random.default_rng(0))
    one = np.eye(length)
    precision = (2 * gram(one - shift(length, 3)) + one) @ gram(one - 0.3 * shift(length, 1)) / 0.49
    assert np.cov(draws.T) == pytest.approx(np.linalg.inv(precision), abs=0.006)
