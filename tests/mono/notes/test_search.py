from itertools import pairwise, product

import numpy as np
import pytest

from gpseg.mono.notes import search
from gpseg.mono.notes.path import best_path
from gpseg.mono.notes.search import LEAST_FRAMES, best_notes


@pytest.mark.parametrize("seed", range(10))
def test_best_notes_scores_what_trying_every_onset_does(seed, monkeypatch):
    monkeypatch.setattr(search, "_BLOCK_FRAMES", 7)
    rng = np.random.default_rng(seed)
    pitch = np.repeat(rng.uniform(0, 4, 8), 5) + rng.normal(0, 0.2, 40)
    voicing, gain = rng.normal(0.6, 1, 40), rng.normal(-1, 1, 40)
    trust, room, centres = rng.random(40), rng.uniform(0, 3, 40), np.arange(0, 5, 0.4)
    frames = voicing - trust * np.minimum((pitch - centres[:, None]) ** 2, room)

    best = [0.0]
    for stop in range(1, 41):
        starts = range(stop - LEAST_FRAMES + 1)
        notes = [best[start] + gain[start] + frames[:, start:stop].sum(1).max() for start in starts]
        best.append(max([best[-1], *notes]))

    rows = best_notes(pitch, voicing, trust, room, gain, centres)
    assert sum(gain[a] + frames[k, a:b].sum() for a, b, k in rows) == pytest.approx(best[-1])
    assert all(first[1] <= second[0] for first, second in pairwise(rows))


@pytest.mark.parametrize("seed", range(5))
def test_best_path_is_the_best_of_all_paths(seed):
    scores = np.random.default_rng(seed).random((5, 5), dtype=np.float32)

    def total(path):
        return scores[range(5), path].sum() - np.minimum(0.1 * np.abs(np.diff(path)), 0.25).sum()

    best = max(map(total, product(range(5), repeat=5)))
    assert total(best_path(scores, 0.1, 0.25)) == pytest.approx(best)
