from itertools import combinations, product

import numpy as np
import pytest
from scipy import stats

from gpseg.mono.tracker import likelihood as model
from gpseg.mono.tracker.likelihood import AMPLITUDES, BAND_HZ, PeakModel

FUNDAMENTAL_HZ, HARMONICS, LEVEL = 900.0, 5, 11  # five harmonics lie in the band


def random_frame(seed):
    """Peaks near harmonics, some of them rivals for one, and a stray."""
    rng = np.random.default_rng(seed)
    near = FUNDAMENTAL_HZ * rng.integers(1, HARMONICS + 1, 1 + seed % 4)
    peaks_hz = np.sort([*near * rng.normal(1, 0.01, len(near)), rng.uniform(100, 4000)])
    return peaks_hz, rng.uniform(0.1, 1, len(peaks_hz))


def densities(peaks_hz, heights):
    """(peaks, 1 + harmonics): each peak as spurious, then as each harmonic."""
    k, amplitude = np.arange(1, HARMONICS + 1), AMPLITUDES[LEVEL]
    noise, variance = (np.array([model.SPURIOUS_SPREAD, model.HARMONIC_SPREAD]) * amplitude) ** 2
    place = (stats.loguniform.pdf(peaks_hz, *BAND_HZ) + 1 / np.ptp(BAND_HZ)) / 2
    spurious = place * stats.chi2.pdf(heights**2, 2, scale=noise)
    spread_hz = np.hypot(model.NOISE_HZ, model.MISTUNING * k * FUNDAMENTAL_HZ)
    centrality = (amplitude * model.ROLL_OFF ** (k - 1)) ** 2 / variance
    linked = stats.norm.pdf(peaks_hz[:, None], k * FUNDAMENTAL_HZ, spread_hz)
    linked *= stats.ncx2.pdf(heights[:, None] ** 2, 2, centrality, scale=variance)
    return np.column_stack([spurious, linked])


def linkmaps(peaks):
    """Section 4.4: each peak's harmonic, or 0, for every valid linkmap."""
    for count in range(min(peaks, HARMONICS) + 1):
        subsets = combinations(range(peaks), count), combinations(range(1, HARMONICS + 1), count)
        for observed, template in product(*subsets):
            links = dict(zip(observed, template, strict=True))
            yield [links.get(peak, 0) for peak in range(peaks)]


def enumerated(peaks_hz, heights):
    """Eq. 4.7 with the prior of eqs. 4.12 to 4.14."""
    table, k = densities(peaks_hz, heights), np.arange(1, HARMONICS + 1)
    maps = np.array(list(linkmaps(len(heights))))
    survived = (maps[:, :, None] == k).any(1)
    priors = np.where(survived, model.SURVIVAL**k, 1 - model.SURVIVAL**k).prod(1)
    priors *= stats.poisson.pmf((maps == 0).sum(1), model.SPURIOUS_RATE)
    return np.log(priors @ table[range(len(heights)), maps].prod(1) / priors.sum())


def computed(way, frame):
    return PeakModel(np.array([FUNDAMENTAL_HZ]), way).pitched(*frame)[0, LEVEL]


@pytest.mark.parametrize("seed", range(12))
def test_the_exact_sum_equals_enumeration_and_mcmc_comes_close(seed):
    frame = random_frame(seed)
    expected = enumerated(*frame)
    assert computed("exact", frame) == pytest.approx(expected, abs=1e-7)
    assert expected - 0.05 < computed("mcmc", frame) < expected + 1e-7


@pytest.mark.parametrize("seed", range(4))
def test_the_product_is_eq_4_59(seed):
    frame = random_frame(seed)
    expected = densities(*frame).sum(1).prod() / len(list(linkmaps(len(frame[0]))))
    assert computed("product", frame) == pytest.approx(np.log(expected), abs=1e-7)
