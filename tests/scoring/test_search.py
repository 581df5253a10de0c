from dataclasses import dataclass

import numpy as np

from gpseg.scoring.scores import Scores
from gpseg.scoring.search import cross_validate, search


@dataclass(frozen=True)
class Costs:
    c0: float = 100.0
    c2: float = 90.0


def judging(merits):
    return lambda settings: [Scores(0, 0, f, 0, f) for f in merits(settings)]


def test_a_clear_best_is_found_from_a_start_where_nothing_scores():
    judge = judging(lambda s: [max(1 - abs(s.c2 - 117) / 200 - abs(s.c0 - 50) / 200, 0)] * 4)
    assert search(Costs(5000, 900), judge, range(4)) == Costs(50, 117)


def test_a_gain_on_one_clip_moves_nothing():
    judge = judging(lambda s: [0.8, 0.8, 0.8, 0.5 + s.c2 / 1000])
    assert search(Costs(100, 98), judge, range(4)) == Costs(100, 98)


def test_each_clip_is_scored_under_settings_chosen_without_it():
    judge = judging(lambda s: [0.5 + 0.1 * (s.c2 == 45)] * 4 + [0.5 - 0.4 * (s.c2 == 45)])
    assert search(Costs(), judge, range(5)) == Costs()
    held_out = [scores.note_f for scores in cross_validate(Costs(), judge, 5)]
    assert np.allclose(held_out, [0.5, 0.5, 0.5, 0.5, 0.1])
