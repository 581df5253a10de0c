"""Tunings near a quarter tone from 440 Hz, which only their history can name."""

import numpy as np
import pytest

from gpseg.dsp.sound import ArraySignal
from gpseg.dsp.tuning import follow_tuning, tuning_at

RATE = 5000


def errors(offsets, rng):
    """How far out the tuning is, in semitones, for notes of 0.5 s that are detuned by so many."""
    pitches = offsets + rng.integers(-14, 10, len(offsets)) + rng.normal(0, 0.02, len(offsets))
    t = np.arange(RATE // 2) / RATE
    notes = np.sin(2 * np.pi * 440 * 2 ** (pitches[:, None] / 12) * t) * np.exp(-2 * t)
    sections = follow_tuning(ArraySignal(notes.ravel().astype(np.float32), RATE))
    found_hz = [tuning_at(sections, n / 2 + 0.25) for n in range(len(offsets))]
    return abs(12 * np.log2(np.divide(found_hz, 440)) - offsets)


@pytest.mark.parametrize("seed", range(8))
def test_a_jump_between_pieces_renames_neither(seed):
    rng = np.random.default_rng(seed)
    pair = rng.uniform(0.3, 0.42, 2) * rng.permutation([-1, 1])
    assert np.quantile(errors(np.repeat(pair, rng.integers(40, 100, 2)), rng), 0.95) < 0.05


@pytest.mark.parametrize("seed", range(8))
def test_a_drift_past_a_quarter_tone_keeps_its_names(seed):
    rng = np.random.default_rng(seed)
    ends = rng.uniform([-0.1, 0.6], [0.3, 0.8]) * (-1) ** seed
    assert errors(np.linspace(*ends, rng.integers(100, 200)), rng).max() < 0.35
