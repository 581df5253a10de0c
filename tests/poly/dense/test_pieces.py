"""The small parts of the weighing of a dense mix, each against a slow and obvious version."""

import numpy as np
import pytest
from scipy.special import expit, logit

from gpseg.poly.dense.band import steady_drums
from gpseg.poly.dense.evidence import SURE_LOG_ODDS, even_log_odds
from gpseg.poly.dense.repeats import at_repeats
from gpseg.poly.notes.evidence import EVEN_LOG_ODDS


def test_a_stroke_left_out_of_a_pattern_is_expected_and_a_stray_one_is_not():
    pattern = np.zeros((800, 2), np.float32)
    pattern[5::40, 0] = pattern[22::40, 1] = 1
    pattern[405, 0], pattern[413, 1] = 0, 1
    expected = at_repeats(pattern, 4)
    assert expected[405, 0] == pytest.approx(1, abs=0.01)
    assert expected[413, 1] == expected[405, 1] == 0


@pytest.mark.parametrize("rows", [1, 5, 600])
def test_nothing_repeats_in_silence(rows):
    assert not at_repeats(np.zeros((rows, 3), np.float32), 4).any()


def test_notes_are_kept_from_the_odds_that_give_the_best_note_f():
    rng = np.random.default_rng(0)
    log_odds = rng.normal(-2, 2, 200_000)
    is_note = rng.random(len(log_odds)) < expit(log_odds)
    played = is_note.sum() / 0.75

    def note_f(least):
        return 2 * is_note[log_odds > least].sum() / (played + np.sum(log_odds > least))

    best = max(np.arange(-3, 1, 0.02), key=note_f)
    assert even_log_odds(log_odds) == pytest.approx(best, abs=0.15)


def test_the_odds_that_keep_a_note_stay_within_bounds():
    assert even_log_odds(np.full(100, 9.0)) == EVEN_LOG_ODDS
    assert even_log_odds(np.repeat([1.0, -4.0], [10, 5000])) == pytest.approx(logit(0.2))
    assert even_log_odds(np.full(5000, -1.0)) == even_log_odds(np.zeros(0)) == SURE_LOG_ODDS


def test_a_few_knocks_or_doubtful_ones_are_no_drums_but_a_late_entry_is():
    knocks, late = np.full(60, -3.0), np.full(60, -3.0)
    knocks[[10, 11, 30]], late[45:] = 2, 2
    assert steady_drums(knocks).max() <= 0
    assert steady_drums(np.full(8, 0.3)).max() <= 0
    assert steady_drums(late).tolist() == late.tolist()
