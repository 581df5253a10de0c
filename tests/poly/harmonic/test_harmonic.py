import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import logsumexp
from scipy.stats import norm

from gpseg.dsp.sound import ArraySignal
from gpseg.poly.harmonic.evidence import Peak
from gpseg.poly.harmonic.fit import evaluate, fit_chord
from gpseg.poly.harmonic.frames import read_frame
from gpseg.poly.harmonic.integrals import integrate_each, integrate_group
from gpseg.poly.harmonic.model import BIN_HZ, BINS, FRAME, RATE, Frame, Model
from gpseg.poly.harmonic.search import Search
from gpseg.poly.harmonic.settings import INFERENCES
from gpseg.poly.harmonic.window import WIDTH, place
from tests.sounds import hz, tone

MODEL = Model(34, 96, 440.0)
SPREAD = MODEL.prior.spread


def frame_of(samples):
    return read_frame(ArraySignal(samples, RATE), 1, samples.var())


def chord_frame(*pitches):
    notes = [tone(hz(p), 0.2, decay=0, seed=seed)[1000:] for seed, p in enumerate(pitches)]
    return frame_of(np.sum(notes, axis=0)[:FRAME])


def peak_of(frame, chord):
    partials = MODEL.partials(chord)
    return Peak(frame, partials, MODEL.prior, fit_chord(frame, partials, MODEL.prior))


def shapes_of(lobes):
    shapes = np.zeros((len(lobes.first), BINS))
    for row, first, heights in zip(shapes, lobes.first, lobes.heights, strict=True):
        row[first : first + WIDTH] = heights
    return shapes


def draw_amplitudes(random, means, count):
    shape = count, len(means)
    return np.exp(random.normal(means, SPREAD, shape) + 2j * np.pi * random.random(shape))


def test_a_lobe_is_the_transform_of_a_windowed_sinusoid():
    time = np.arange(FRAME) - FRAME / 2
    frame = frame_of(0.3 * np.cos(2 * np.pi * 40.3 * time / FRAME + 1))
    expected = 0.3 * np.exp(1j) * shapes_of(place(np.array([40.3]), BINS))[0]
    assert frame.spectrum * frame.scale == pytest.approx(expected, abs=0.003)


@pytest.mark.parametrize("chord", [(81,), (76, 88), (84, 85, 91)])
def test_a_general_optimiser_cannot_improve_the_fit(chord):
    frame, partials = chord_frame(*np.add(chord, 0.17)), MODEL.partials(chord)
    fit = fit_chord(frame, partials, MODEL.prior)
    exact = minimize(lambda x: evaluate(x, frame, partials, MODEL.prior).energy, fit.parameters)
    assert fit.energy < exact.fun + 0.5
    assert peak_of(frame, chord).notes()[0] == pytest.approx(hz(np.add(chord, 0.17)), rel=1e-3)


@pytest.mark.parametrize(
    ("offsets", "snr"),
    [([0], 0.1), ([0], 100), ([0, 0], 30), ([0, 0.7], 10), ([0, 0, 0], 10), ([0, 0.4, 1.1], 3)],
)
def test_a_groups_integral_agrees_with_sampling_from_the_prior(offsets, snr):
    random = np.random.default_rng(len(offsets))
    shapes, means = shapes_of(place(50.0 + np.array(offsets), BINS)), -0.4 * np.arange(len(offsets))
    gram = snr * shapes @ shapes.T
    projections = gram @ draw_amplitudes(random, means, 1)[0]
    draws = draw_amplitudes(random, means, 200_000)
    logs = (draws.conj() * (2 * projections - draws @ gram)).real.sum(axis=1)
    expected = logsumexp(logs) - np.log(len(draws))
    ours = integrate_group(gram, projections, means, SPREAD)
    assert ours == pytest.approx(expected, abs=0.1 if len(offsets) < 3 else 0.3)  # a coarser grid
    if len(offsets) == 1:
        alone = integrate_each(gram[0], projections, means, SPREAD)
        assert alone[0] == pytest.approx(expected, abs=0.1)


def two_partials(distance_bins):
    """A chord of two notes so high that each has one partial, in a frame with even weights."""
    lobes = place(np.array([hz(102) / BIN_HZ, hz(102) / BIN_HZ + distance_bins]), BINS)
    frame = Frame(np.array([0.4, 0.3j]) @ shapes_of(lobes), np.full(BINS, 25.0), 1.0)
    partials = MODEL.partials((102, 103))
    partials.fundamentals[1] = partials.fundamentals[0] + distance_bins
    return Peak(frame, partials, MODEL.prior, fit_chord(frame, partials, MODEL.prior))


@pytest.mark.parametrize("distance_bins", [0.2, 1.0, 2.0])
def test_dependence_is_the_divergence_of_eq_21_on_a_grid(distance_bins):
    peak = two_partials(distance_bins)
    fit, shapes = peak.fit, shapes_of(peak.fit.lobes)
    gram, projections = 25 * shapes @ shapes.T, 25 * shapes @ peak.frame.spectrum
    rings, turns = (
        np.linspace(-4.5, 4.5, 45) * SPREAD,
        np.linspace(0, 2 * np.pi, 30, endpoint=False),
    )
    first, second = (np.exp(mean + rings[:, None] + 1j * turns).ravel() for mean in fit.means)

    def posterior(a, b):
        log = -2 * gram[0, 1] * (a * b.conj()).real
        for k, c in enumerate((a, b)):
            log = log + 2 * (c * projections[k].conj()).real - gram[k, k] * np.abs(c) ** 2
            log = log + norm.logpdf(np.log(np.abs(c)), fit.means[k], SPREAD)
        return log - logsumexp(log)

    joint = posterior(first[:, None], second)
    factored = posterior(first, fit.amplitudes[1])[:, None] + posterior(fit.amplitudes[0], second)
    bits = np.sum(np.exp(joint) * (joint - factored)) / np.log(2)
    assert peak.dependence(0, 1) == pytest.approx(bits, rel=0.1, abs=0.02)
    assert peak.groups("dependence") == [[0, 1]] * int(bits >= 1)


def test_the_evidence_is_near_that_of_sampling_every_parameter():
    peak, prior, random = two_partials(1.0), MODEL.prior, np.random.default_rng(0)
    count = 100_000
    levels = random.normal(prior.level, prior.level_spread, (count, 2))
    amplitudes = np.exp(levels) * draw_amplitudes(random, np.zeros(2), count)
    places = peak.partials.fundamentals * np.exp(random.normal(0, prior.pitch_spread, (count, 2)))
    bins = round(peak.partials.fundamentals[0]) + np.arange(-8, 10)
    spectrum, model = peak.frame.spectrum[bins], 0
    for amplitude, place_ in zip(amplitudes.T, places.T, strict=True):
        offsets = bins - place_[:, None]
        model += amplitude[:, None] * np.sinc(offsets) / (1 - offsets**2)
    logs = 25 * (np.abs(spectrum) ** 2 - np.abs(spectrum - model) ** 2).sum(axis=1)
    exact = logsumexp(logs) - np.log(count)
    # Eq. 23 holds each note's own parameters apart from its partials', so it errs on the low side.
    assert exact - 3 < peak.laplace() <= peak.factored("dependence") + 0.5 < exact + 0.5


def test_groups_join_shared_partials_and_never_pass_three():
    peak = peak_of(chord_frame(48, 60, 67, 72), (48, 60, 67, 72))
    for grouping in ("distance", "dependence"):
        groups = peak.groups(grouping)
        members = [k for group in groups for k in group]
        assert len(members) == len(set(members))
        assert {len(group) for group in groups} == {2, 3}
        assert all(np.ptp(peak.fit.frequencies[group]) <= 3 for group in groups)
    assert peak_of(chord_frame(60), (60,)).groups("distance") == []


@pytest.mark.parametrize("inference", INFERENCES)
@pytest.mark.parametrize("chord", [(40,), (93,), (60, 61), (47, 63), (55, 64, 70)])
def test_the_search_finds_the_chord(chord, inference):
    search = Search(chord_frame(*chord), MODEL, inference, 13).climb()
    posterior = search.log_posterior()
    assert next(iter(posterior)) == search.best == chord
    assert logsumexp(list(posterior.values())) == pytest.approx(0, abs=1e-9)


def test_the_search_recovers_from_a_wrong_start():
    assert Search(chord_frame(55, 64), MODEL, "distance", 13).climb((43, 64, 80)).best == (55, 64)


def test_gain_does_not_change_the_evidence():
    samples = tone(hz(60), 0.2)[1000:2024]
    loud, quiet = (peak_of(frame_of(samples * gain), (60,)).laplace() for gain in (1, 1e-4))
    assert quiet == pytest.approx(loud, abs=0.5)
