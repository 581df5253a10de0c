import numpy as np
import pytest

from gpseg.models import circulant
from gpseg.models.templates import THESIS_RATE, Template

ALPHA, GAMMA, PERIOD, LENGTH = 50.0, 0.4, 20, 333
HZ = np.fft.rfftfreq(LENGTH, 1 / THESIS_RATE)
F0 = THESIS_RATE / PERIOD
BROWNIAN = circulant.periodic_brownian_motion(PERIOD, ALPHA, GAMMA)


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("white", circulant.periodic_white_noise(PERIOD, ALPHA)),
        ("brownian", BROWNIAN),
        ("smooth", BROWNIAN * circulant.smoother(GAMMA)),
        ("odd", circulant.odd_harmonics(PERIOD // 2, ALPHA) * circulant.smoother(GAMMA)),
    ],
)
def test_a_whole_period_gives_the_sparse_models_spectrum(name, model):
    assert Template(name, ALPHA, GAMMA).spectrum(HZ, F0) == pytest.approx(model.spectrum(LENGTH))


def test_a_resonance_multiplies_by_the_resonators_spectrum():
    peak = circulant.resonator(900 / THESIS_RATE, np.exp(-np.pi * 120 / THESIS_RATE))
    expected = (BROWNIAN * peak).spectrum(LENGTH)
    found = Template("brownian", ALPHA, GAMMA, ((900, 120),)).spectrum(HZ, F0)
    assert found == pytest.approx(expected / expected[0])


@pytest.mark.parametrize(("name", "missing"), [("odd", [2, 4, 6]), ("flattened", [1])])
def test_missing_partials_lie_at_the_trough(name, missing):
    harmonics = np.arange(1, 7)
    heights = Template(name, ALPHA, 0).spectrum(220 * harmonics, 220)
    assert heights == pytest.approx(np.where(np.isin(harmonics, missing), 1 / 201, 1))


def test_partial_heights_are_the_spectrums_but_that_high_even_harmonics_return():
    harmonics = np.arange(1, 21)
    full = Template().partial_power(harmonics, 150)
    assert full == pytest.approx(Template().spectrum(150 * harmonics, 150))
    shares = Template("odd").partial_power(harmonics, 150) / full
    assert shares[::2] == pytest.approx(1)
    assert shares[1] < 0.01 < 0.9 < shares[-1]


def test_the_envelope_goes_on_falling_above_4_khz():
    assert Template().envelope([4000, 8000, 16000]) == pytest.approx([1 / 9, 1 / 36, 1 / 144])
    assert Template("white").envelope([100, 16000]) == pytest.approx(1)
