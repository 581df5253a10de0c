"""The structured solves and the likelihood, against dense matrices."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import toeplitz
from scipy.special import ive

from gpseg.restore import evidence, kernels
from gpseg.restore.posterior import Posterior
from gpseg.restore.toeplitz import ToeplitzInverse, fft_length

TIME_S = np.arange(300) / 2000


def dense(windows, columns):
    return sum(np.outer(w, w) * toeplitz(k) for w, k in zip(windows, columns, strict=True))


def two_notes():
    windows = np.array([np.ones(300), kernels.change_window(TIME_S, 0.04, 0.12, 0.002, 0.01)])
    columns = np.array([kernels.ecq(TIME_S, 110, 2, 0.1), kernels.ecq(TIME_S, 171, 4, 0.05)])
    columns[0, 0] += 1e-3
    return windows, columns


def test_the_periodic_kernel_is_a_series_of_harmonics():
    h = np.arange(-30, 31)
    series = np.cos(2 * np.pi * 110 * np.outer(TIME_S, h)) @ ive(h, 5.0)
    assert kernels.ec(TIME_S, 110, 5) == pytest.approx(series)
    assert kernels.ecq(TIME_S, 110, 5, np.inf) == pytest.approx(series)


def test_a_change_window_is_two_sigmoids():
    sigmoids = 1 / (1 + np.exp(-100 * (TIME_S - 0.03))) / (1 + np.exp(-100 * (0.1 - TIME_S)))
    assert kernels.change_window(TIME_S, 0.03, 0.1, 0.01, 0.01) == pytest.approx(sigmoids)


@given(length=st.integers(1, 80), seed=st.integers(0, 99))
def test_the_toeplitz_inverse_is_the_dense_one(length, seed):
    column = two_notes()[1][0, :length].copy()
    vector = np.random.default_rng(seed).standard_normal(length)
    expected = np.linalg.solve(toeplitz(column), vector)
    assert ToeplitzInverse(column) @ vector == pytest.approx(expected, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("missing", [np.r_[130:170], np.r_[:20], np.r_[50:55, 70:100, 290:300]])
def test_the_posterior_is_the_dense_one(missing, monkeypatch):
    monkeypatch.setattr("gpseg.restore.posterior._MOST_STEPS", 5000)
    windows, columns = two_notes()
    covariance = dense(windows, columns)
    samples = np.linalg.cholesky(covariance) @ np.random.default_rng(0).standard_normal(300)
    observed = ~np.isin(np.arange(300), missing)
    across = covariance[missing][:, observed]
    weights = np.linalg.solve(covariance[observed][:, observed], across.T).T
    posterior = Posterior(windows, columns, observed, tolerance=1e-8)

    mean = posterior.mean(np.where(observed, samples, 99))
    assert mean[missing] == pytest.approx(weights @ samples[observed], abs=1e-4)
    assert np.array_equal(mean[observed], samples[observed])
    variance = covariance[missing[9], missing[9]] - weights[9] @ across[9]
    assert posterior.deviation(missing[9]) == pytest.approx(np.sqrt(variance), rel=1e-4)


def test_fitting_raises_the_exact_likelihood_and_finds_the_length_scale():
    time_s = np.arange(800) / 2000
    shapes = np.array([time_s == 0, *(kernels.ecq(time_s, 110, 2, s) for s in (0.3, 0.03, 0.003))])
    window = np.ones(800)
    truth = dense([window], [np.array([0.01, 0, 4, 0]) @ shapes])
    samples = np.linalg.cholesky(truth) @ np.random.default_rng(1).standard_normal(800)
    nothing = np.empty((0, 800)), np.empty((0, fft_length(800) // 2 + 1))
    part = evidence.Component(window, shapes, np.ones(4), *nothing)
    taper = np.hanning(800)[None] / np.linalg.norm(np.hanning(800))

    def log_likelihood(covariance):
        fit = samples @ np.linalg.solve(covariance, samples)
        return -(np.linalg.slogdet(covariance)[1] + fit) / 2

    before = log_likelihood(dense([window], [part.kernel()]))
    after = log_likelihood(dense([window], evidence.fit([part], samples, taper, rounds=40)))
    assert before + 300 < after
    assert after > log_likelihood(truth) - 5
    assert part.variances.argmax() == 2
    assert part.variances[0] == pytest.approx(0.01, rel=0.3)
