from itertools import compress, pairwise, product

import numpy as np
import pytest

from gpseg.models.amplitude import fit_amplitude


@pytest.mark.parametrize("seed", range(12))
def test_the_recursion_agrees_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    cell, c0 = int(rng.integers(1, 6)), rng.uniform(0, 8)
    n = int(rng.integers(1, 9 * cell))
    x = (rng.standard_normal(n) * np.exp(rng.normal(0, 1.5, n))).astype(np.float32)
    cuts = range(cell, n, cell)

    def energy(chosen):
        pieces = [x[a:b].astype(float) for a, b in pairwise([0, *compress(cuts, chosen), n])]
        return sum(c0 + (len(p) + 1) * np.log(p @ p / (len(p) + 1)) for p in pieces)

    least = min(map(energy, product([0, 1], repeat=len(cuts))))
    assert fit_amplitude(x, cell, c0, 1e-20)[0] == pytest.approx(least, abs=1e-3)


def test_a_step_is_found_and_cells_cost_at_most_a_cell_of_the_louder_side():
    x = np.random.default_rng(0).standard_normal(1600).astype(np.float32)
    x[830:] *= 10
    coarse, variances = fit_amplitude(x, 80, 100.0, 1e-10)
    exact, _ = fit_amplitude(x, 1, 100.0, 1e-10)
    assert variances == pytest.approx([1] * 10 + [100] * 10, rel=0.15)
    assert 0 < coarse - exact < 80 * np.log(100)
