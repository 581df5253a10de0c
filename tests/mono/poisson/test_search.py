import numpy as np
import pytest

from gpseg.mono.poisson import search
from gpseg.mono.poisson.energy import Models
from gpseg.mono.settings import PRIORS


def energy(counts, squares):
    return (counts.sum() + 1) * np.log(squares.sum(0) / (counts.sum() + 1))


def unpruned(counts, squares, costs, jumps):
    """Eq. 33, word for word."""
    least = [np.zeros(len(costs))]
    for t in range(1, len(counts) + 1):
        starts = [(least[s][:, None] + jumps).min(0) if s else 0 for s in range(t)]
        ends = [starts[s] + costs + energy(counts[s:t], squares[s:t]) for s in range(t)]
        least.append(np.min(ends, axis=0))
    return least[-1].min()


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("prior", PRIORS)
def test_pruning_loses_nothing(prior, seed):
    rng = np.random.default_rng(seed)
    counts = np.full(60, rng.choice([1.0, 5.0, 80.0]))
    levels = np.repeat(rng.lognormal(0, rng.choice([0.1, 1]), (6, 6)), 10, axis=0)
    squares = levels * rng.chisquare(counts[0], (60, 6))
    squares[20 : 20 + seed] = 1e-3 * counts[0]  # digital silence, where everything ties
    costs = rng.choice([0, 3, 30]) + rng.random(6)
    jumps = Models(np.array([5, 8, 13, 40.0]), 1e3, 0.5).jump_costs(prior, 4)

    pieces = [(counts[i : i + 17], squares[i : i + 17]) for i in range(0, 60, 17)]
    result = search.segment(pieces, costs, jumps)

    assert result.energy == pytest.approx(unpruned(counts, squares, costs, jumps), abs=1e-5)
    starts, stops, models = (np.array(result.segments) // [int(counts[0]), int(counts[0]), 1]).T
    assert [*starts, 60] == [0, *stops]
    parts = (
        energy(counts[a:b], squares[a:b, j]) for a, b, j in zip(starts, stops, models, strict=True)
    )
    total = sum(parts) + costs[models].sum() + jumps[models[:-1], models[1:]].sum()
    assert total == pytest.approx(result.energy)


@pytest.mark.parametrize("spread", [0, 1])
def test_few_candidates_survive_a_long_steady_sound(monkeypatch, spread):
    sizes, forget = [], search._forget
    monkeypatch.setattr(search, "_forget", lambda h, c: sizes.append(len(c)) or forget(h, c))
    rng = np.random.default_rng(0)
    pieces = [(np.full(500, 80.0), 80 + spread * rng.normal(0, 12, (500, 1))) for _ in range(20)]
    assert len(search.segment(pieces, np.array([100.0]), np.zeros((1, 1))).segments) == 1
    assert max(sizes) < 500
