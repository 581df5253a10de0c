import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import gamma

from gpseg.dsp.fundamental import measure_fundamental
from gpseg.dsp.sound import ArraySignal
from gpseg.poly.sparse_coding import coding
from gpseg.poly.sparse_coding.atoms import broad_atoms, find_pitches, starting_atoms
from gpseg.poly.sparse_coding.spectra import RATE, band_power, flattening
from tests.sounds import hz, tone


@pytest.fixture
def problem():
    """Power under Gamma noise, the codes and atoms behind it, and its floor."""
    random = np.random.default_rng(0)
    atoms = random.dirichlet(np.ones(12), 3)
    codes, floor = random.uniform(1, 4, (5, 3)), np.full(12, 0.01)
    return random.exponential(codes @ atoms + floor), codes, atoms, floor


def test_the_energy_is_the_gamma_likelihood(problem):
    power, codes, atoms, floor = problem
    exact = [-gamma.logpdf(power, 1, scale=s @ atoms + floor).sum() for s in (codes, 2 * codes)]
    ours = [coding.energy(power, s, atoms, floor, 0) for s in (codes, 2 * codes)]
    assert ours[1] - ours[0] == pytest.approx(exact[1] - exact[0])


@pytest.mark.parametrize("sparsity", [0, 1])
def test_the_updates_end_at_a_minimum_of_the_energy(problem, sparsity):
    power, codes, atoms, floor = problem
    for _ in range(3000):
        codes = coding.update_codes(power, codes, atoms, floor, sparsity)

    def energy(flat):
        return coding.energy(power, flat.reshape(codes.shape), atoms, floor, sparsity)

    polished = minimize(energy, codes.ravel(), bounds=[(0, None)] * codes.size)
    assert energy(codes) == pytest.approx(polished.fun, abs=1e-3)


def test_the_dictionary_update_is_eq_16_with_the_start_as_extra_frames(problem):
    power, codes, atoms, floor = problem
    start, model = np.roll(atoms, 1, axis=1), codes @ atoms + floor
    ours = coding.update_atoms(power, codes, atoms, floor, start)
    for (j, i), entry in np.ndenumerate(atoms):
        frames = [(codes[t, j], power[t, i], model[t, i]) for t in range(len(power))]
        frames += [(1, start[j, i], entry)] * 10
        ratio = sum(s * x / v**2 for s, x, v in frames) / sum(s / v for s, _, v in frames)
        assert ours[j, i] == pytest.approx(entry * ratio**0.5)


def test_learning_recovers_the_atoms_that_made_the_data():
    random = np.random.default_rng(1)
    truth = random.dirichlet(np.full(40, 0.3), 4) + 1e-4
    codes = random.exponential(size=(1500, 4)) * (random.random((1500, 4)) < 0.3)
    floor = np.full(40, 1e-5)
    power = random.exponential(codes @ truth + floor)
    start = truth * random.lognormal(0, 1, truth.shape)
    start /= start.sum(axis=1, keepdims=True)
    learned = coding.learn(power, start, floor, 1, 30)
    assert learned.sum(axis=1) == pytest.approx(1)
    assert np.abs(start - truth).sum(axis=1).min() > 0.3
    assert np.abs(learned - truth).sum(axis=1).max() < 0.15


def test_every_starting_atom_is_given_its_own_pitch():
    found = find_pitches(starting_atoms(21, 108, 432, 1e-4), 432, 1e-4)
    expected = [*hz(np.arange(21, 108.5, 0.5), 432), *np.zeros(len(broad_atoms()))]
    assert found == pytest.approx(expected)


def test_an_atom_from_a_sound_has_its_pitch_and_one_from_noise_has_none():
    sounds = [tone(hz(pitch), 1, RATE, slope=0.8) for pitch in (36, 57, 71.5, 90)]
    sounds.append(np.random.default_rng(0).normal(size=RATE))
    power = np.array([band_power(ArraySignal(s, RATE), range(5, 40), 1).mean(0) for s in sounds])
    found = find_pitches(power / power.sum(axis=1, keepdims=True), 440, 0)
    assert found == pytest.approx([*hz(np.array([36, 57, 71.5, 90])), 0])


def test_flattening_lifts_faint_bands_and_survives_silence():
    falling = np.geomspace(1, 1e-3, 200)[None]
    flattened = falling[0] * flattening(falling)
    assert np.all(np.diff(flattened[30:-30]) < 0)
    assert flattened[-1] / flattened[0] > 0.008
    assert flattening(np.zeros((3, 200))) == pytest.approx(1)


@pytest.mark.parametrize("cents", [-37, 0, 12])
def test_a_fundamental_is_measured_to_two_cents(cents):
    samples = tone(hz(45 + cents / 100), 0.3, RATE).astype(np.float32) + 0.5
    found = measure_fundamental(samples, RATE, hz(45) * np.arange(1.0, 6))
    assert 1200 * np.log2(found / hz(45)) == pytest.approx(cents, abs=2)
