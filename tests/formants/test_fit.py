"""The fast paths of both methods against slow, obvious ones."""

import numpy as np
import pytest

from data.examples import formants_of, vowel
from gpseg.formants import model, published
from gpseg.formants.solver import energy_terms, fit_frame
from gpseg.models import circulant

F0, COUNT = np.exp(1700 * 0.003), 5  # a pitch that is measured without rounding
SAMPLES = vowel(F0, formants_of("ɛ"))[2000:][: 2 * model.reach(F0) + 1]
SEEN, SCALE = model.observe(SAMPLES, F0, 5000)
MEAN, PRECISION = model.prior_mean(F0, COUNT), model.prior_precision(COUNT)


def terms(theta, seen=SEEN):
    return energy_terms(theta, COUNT, tuple(seen), MEAN, PRECISION)


def test_the_harmonics_hold_the_frames_power():
    assert SEEN.on_harmonics().power.sum() * SCALE == pytest.approx(SAMPLES.var(), rel=0.02)


def test_the_energy_is_that_of_the_envelope():
    theta = MEAN + np.random.default_rng(0).normal(0, 0.1, len(MEAN))
    seen = SEEN.on_harmonics()
    ratio = seen.power / model.envelope(theta, COUNT, model.harmonics_hz(F0, 5000))
    prior = (theta - MEAN) @ PRECISION @ (theta - MEAN) / 2
    assert terms(theta, seen)[0] == pytest.approx(seen.weight @ (ratio - 1 - np.log(ratio)) + prior)


@pytest.mark.parametrize("f2_shift", [0, -0.8])  # the second is past the wall
def test_the_gradient_is_that_of_the_energy(f2_shift):
    theta = MEAN + f2_shift * np.eye(len(MEAN))[1]
    steps = 1e-6 * np.eye(len(MEAN))
    slopes = [(terms(theta + step)[0] - terms(theta - step)[0]) / 2e-6 for step in steps]
    assert terms(theta)[1] == pytest.approx(slopes, rel=1e-4, abs=1e-4)


def test_the_descent_ends_at_a_minimum():
    from scipy.optimize import minimize

    fit = fit_frame(SEEN, MEAN, MEAN, COUNT)
    best = minimize(lambda theta: terms(theta)[:2], fit.parameters, jac=True)
    assert fit.energy == pytest.approx(best.fun, abs=0.1)


def sparse_model(fit):
    process = circulant.periodic_white_noise(fit.period, fit.alpha, fit.beta)
    for harmonic, radius in zip(fit.harmonics, fit.radii, strict=True):
        process *= circulant.resonator(harmonic / fit.period, radius)
    return process


def test_the_published_procedure_recovers_a_draw_from_its_model():
    truth = published.PublishedFit(65, 200.0, 1.0, (3, 17, 24), (0.96, 0.94, 0.92))
    samples = circulant.sample(sparse_model(truth).spectrum(2600), 2600, np.random.default_rng(0))
    fit = published.fit_published(samples, 80, 400)
    assert (fit.period, fit.harmonics) == (truth.period, truth.harmonics)
    assert fit.radii == pytest.approx(truth.radii, abs=0.025)
    assert sparse_model(fit).log_density(samples) >= sparse_model(truth).log_density(samples)
    power = fit.envelope(model.harmonics_hz(fit.measures()[0], published.BAND_HZ)).sum()
    assert power == pytest.approx(samples.var(), rel=0.6)
