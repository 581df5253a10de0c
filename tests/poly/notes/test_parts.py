"""The method's fast parts, each against a slow and obvious form."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from gpseg.dsp.clipping import declipped
from gpseg.dsp.sound import ArraySignal
from gpseg.models.templates import Template
from gpseg.poly.notes import amplitudes, bands, dictionary, note_cost, search
from tests.sounds import play

seeds = st.integers(0, 2**32 - 1)


@pytest.mark.parametrize(("pitch", "stiffness"), [(52, 0), (69, 3e-4), (93, 3e-4)])
def test_a_template_is_the_spectrum_of_its_partials(pitch, stiffness):
    built = dictionary.build(Template(), range(pitch, pitch + 1), 440, stiffness)
    t = np.arange(bands.RATE) / bands.RATE
    partials = zip(built.partials_hz[0, 1], built.heights[0, 1], strict=True)
    sound = sum(a * np.sin(2 * np.pi * f * t + f) for f, a in partials if f < bands.RATE / 2)
    measured = bands.measure(ArraySignal(sound, bands.RATE), [25])[0]
    assert measured / np.linalg.norm(measured) == pytest.approx(built.matrix[1], abs=0.01)


def test_the_updates_reach_the_least_energy():
    rng = np.random.default_rng(0)
    matrix = rng.random((5, 40), np.float32) ** 4
    spectrum = (rng.random((1, 5)) @ matrix * rng.gamma(8, 1 / 8, 40)).astype(np.float32)

    def energy(logs):
        return amplitudes.divergence(spectrum, np.exp(logs) @ matrix)

    fitted = amplitudes.fit(spectrum, matrix, 300)
    assert energy(np.log(fitted)) == pytest.approx(minimize(energy, np.zeros(5)).fun, rel=1e-3)


def test_frames_are_fitted_alike_in_any_block():
    rng = np.random.default_rng(0)
    matrix, spectrum = rng.random((6, 30), np.float32), rng.random((300, 30), np.float32)
    alone = np.vstack([amplitudes.fit(frame[None], matrix, 5) for frame in spectrum])
    assert amplitudes.fit(spectrum, matrix, 5) == pytest.approx(alone, rel=1e-3)


@given(seeds, st.floats(-30, 60))
def test_chords_are_paid_for_as_well_as_any_choice_could(seed, c1):
    rng = np.random.default_rng(seed)
    chord, surplus = rng.integers(0, 3, 7), rng.normal(0, 30, 7)

    def total(indices):
        return surplus[indices].sum() - c1 * len(set(chord[indices]))

    best = max(total(np.flatnonzero(mask)) for mask in itertools.product((0, 1), repeat=7))
    kept = search._pay_for_chords(chord + rng.uniform(0, 0.02, 7), surplus, np.arange(7), c1)
    assert total(kept) == pytest.approx(best)


@given(seeds, st.floats(0, 200))
def test_the_likelihood_of_c2_sums_over_every_set_of_notes(seed, c2):
    rng = np.random.default_rng(seed)
    log_odds, restruck = rng.normal(0, 3, 6), rng.random(6)
    published = np.interp(restruck, (0, 1), note_cost.PRIOR_LOG_ODDS)
    ratios, odds = np.exp(log_odds - published), np.exp(published + (90 - c2) / 30)
    likelihood = sum(
        np.prod(np.where(mask, ratios * odds, 1) / (1 + odds))
        for mask in itertools.product((0, 1), repeat=6)
    )
    assert note_cost.log_likelihood(log_odds, restruck, c2) == pytest.approx(np.log(likelihood))


@pytest.mark.parametrize("c2", [60, 120])
def test_c2_is_recovered_from_candidates_drawn_under_it(c2):
    rng = np.random.default_rng(0)
    is_note = rng.random(5000) < 1 / (1 + np.exp((c2 - 90) / 30 - note_cost.PRIOR_LOG_ODDS[0]))
    heard = rng.normal(np.where(is_note, 1, -1))  # whose log likelihood ratio is twice itself
    log_odds = note_cost.PRIOR_LOG_ODDS[0] + 2 * heard
    assert note_cost.likeliest_c2(log_odds, np.zeros(5000)) == pytest.approx(c2, abs=4)
    assert note_cost.cautious_c2(log_odds, np.zeros(5000)) == pytest.approx((c2 + 90) / 2, abs=3)


def test_clipped_peaks_are_rebuilt_and_clean_ones_left():
    clean = play([(0, 2, 50), (0, 2, 57), (0, 2, 66)], rate=bands.RATE, decay=0.5).astype("f")
    clipped = np.clip(clean, -0.2, 0.2)
    assert declipped(clean) is clean
    assert np.std(declipped(clipped) - clean) < np.std(clipped - clean) / 2
