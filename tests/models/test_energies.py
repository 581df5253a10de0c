"""The compiled energies against the thesis's equations in double precision."""

import numpy as np
import pytest
from scipy.linalg import circulant as circulant_matrix
from scipy.special import lambertw

from gpseg.models.circulant import multiplicity, periodogram, sample
from gpseg.models.energies import Energy
from gpseg.models.lambert import fast_log, lambert_w
from gpseg.models.templates import Template


def test_lambert_w_and_log_agree_with_scipy():
    x = np.geomspace(1e-30, 1e30, 4001).astype(np.float32)
    exact = x.astype(float)
    np.testing.assert_allclose([lambert_w(v) for v in x], lambertw(exact).real, rtol=2e-5)
    np.testing.assert_allclose([fast_log(v) for v in x], np.log(exact), rtol=3e-7, atol=1e-7)


class Case:
    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.n = int(rng.integers(2, 200))
        hz = np.fft.rfftfreq(self.n, 1 / 8000)
        self.spectrum = Template().spectrum(hz, rng.uniform(80, 900, (3, 1))).sum(axis=0)
        self.samples = 7 * sample(Template().spectrum(hz, 300), self.n, rng)
        self.counts = multiplicity(self.n)
        self.ratio = periodogram(self.samples) / self.spectrum

    def under(self, energy):
        arrays = periodogram(self.samples), self.spectrum[None], self.counts
        return energy(*(array.astype(np.float32) for array in arrays))[0]

    def alternate(self, best_filter, iterations):
        variance = self.counts @ self.ratio / (self.n + 1)
        for _ in range(iterations):
            tau = best_filter(variance)
            variance = self.counts @ (tau * self.ratio) / (self.n + 1)
        return variance, tau

    def plain_terms(self, variance):
        return (self.n + 1) * np.log(variance) + self.counts @ np.log(self.spectrum)


@pytest.mark.parametrize("seed", range(10))
def test_gaussian_energy_agrees_with_dense_algebra(seed):
    case = Case(seed)
    covariance = circulant_matrix(np.fft.irfft(case.spectrum, case.n))
    variance = case.samples @ np.linalg.solve(covariance, case.samples) / (case.n + 1)
    expected = (case.n + 1) * np.log(variance) + np.linalg.slogdet(covariance)[1]
    assert case.under(Energy()) == pytest.approx(expected, abs=2e-3)
    assert case.under(Energy("log-gaussian", b=0)) == case.under(Energy())


@pytest.mark.parametrize("seed", range(10))
def test_gamma_gaussian_energy_is_equation_58(seed):
    case, a, b = Case(seed), 3.0, 2.0

    def best_filter(variance):
        return a / (case.ratio / (2 * variance) + b)

    variance, _ = case.alternate(best_filter, 6)
    expected = case.plain_terms(variance) - 2 * a * case.counts @ np.log(best_filter(variance))
    assert case.under(Energy("gamma-gaussian", a, b, 6)) == pytest.approx(expected, abs=1e-2)


@pytest.mark.parametrize("seed", range(10))
def test_log_gaussian_energy_is_equation_60_and_falls_with_each_iteration(seed):
    case, b = Case(seed), 1.5

    def best_filter(variance):
        x = b * case.ratio / (2 * variance)
        return lambertw(x).real / x

    variance, tau = case.alternate(best_filter, 4)
    expected = case.plain_terms(variance) + case.counts @ np.log(tau) ** 2 / b
    found = [case.under(Energy("log-gaussian", b=b, iterations=cap)) for cap in (1, 4, 200)]
    assert found[1] == pytest.approx(expected, abs=1e-2)
    assert found[0] > found[1] > found[2] - 1e-2
