import numpy as np
import pytest

from gpseg.dsp.sound import ArraySignal
from gpseg.synth.mix import side_by_side

WAVE = np.sin(np.arange(200_000) / 9)


def mixed(left, right):
    mix = side_by_side(ArraySignal(left, 8000), ArraySignal(right, 8000))
    return np.concatenate(list(mix.blocks()))


@pytest.mark.parametrize("gain", [1e-6, 0.5, 30])
def test_channels_match_and_are_neither_clipped_nor_lost(gain):
    both = mixed(gain * (WAVE + 0.3), gain * 0.3 * WAVE**9)
    assert both[:, 0].std(dtype=float) == pytest.approx(both[:, 1].std(dtype=float), rel=1e-3)
    assert 0.049 < np.abs(both).max() < 0.99


def test_an_ordinary_original_is_untouched_and_a_faint_synthesis_stays_faint():
    both = mixed(0.5 * WAVE, 1e-5 * WAVE)
    assert np.allclose(both[:, 0], 0.5 * WAVE)
    assert np.abs(both[:, 1]).max() < 1e-3
    assert not mixed(0 * WAVE, 0 * WAVE).any()
