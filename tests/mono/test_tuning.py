import numpy as np
import pytest

from gpseg.mono.tuning import follow_tuning

TUNE = np.random.default_rng(0).integers(55, 75, 60)
ONSETS_S = 0.5 * np.arange(60)


def names(shifts, onsets_s=ONSETS_S, spread=0.04):
    pitches = TUNE + shifts + np.random.default_rng(1).normal(0, spread, 60)
    return np.rint(pitches - follow_tuning(onsets_s, onsets_s + 0.45, pitches)[1]).tolist()


@pytest.mark.parametrize("shifts", [(0.2, -0.32), (0.4, -0.4), (-0.45, 0.3), (0.3, 0.3)])
def test_each_piece_of_a_file_has_its_own_tuning(shifts):
    assert names(np.repeat(shifts, 30), ONSETS_S + np.repeat([0, 2], 30)) == TUNE.tolist()


@pytest.mark.parametrize("end", [-1.2, -0.7, 0.8])
def test_names_follow_a_drift_past_the_quarter_tone(end):
    assert names(np.linspace(0, end, 60)) == TUNE.tolist()


def test_a_singer_who_is_out_of_tune_at_random_gets_one_tuning():
    pitches = TUNE + np.random.default_rng(2).normal(0, 0.3, 60)
    assert np.ptp(follow_tuning(ONSETS_S, ONSETS_S + 0.45, pitches)[1]) == 0
