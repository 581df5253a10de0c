"""Every fast path against dense matrices and enumeration."""

import itertools

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.special import logsumexp
from scipy.stats import norm

from gpseg.trend.changes import sizes
from gpseg.trend.corners import corner_log_odds
from gpseg.trend.cycles import fit_cycles
from gpseg.trend.learning import Problem
from gpseg.trend.lines import joined_lines, separate_lines
from gpseg.trend.model import Errors, Parameters
from gpseg.trend.periods import Cycle
from gpseg.trend.recursion import change_probabilities, sweep

EVEN = np.arange(10.0)
GAPPY = np.array([0, 1, 2, 5, 6, 7, 9, 10, 14, 15.0])
VALUES = np.random.default_rng(0).normal(0, 0.5, 10) + np.repeat([0, 2.5], 5)
SCALES = np.random.default_rng(1).uniform(0.5, 2, 10)
ONE = np.zeros(1, np.intp)


def precision(times, sigma2, gamma):
    """Eq. 34 on every whole step, with the steps that are missing integrated out."""
    kept = (times - times[0]).astype(int)
    differences = np.diff(np.eye(kept[-1] + 1), axis=0)
    full = np.eye(kept[-1] + 1) + gamma / (1 - gamma) ** 2 * differences.T @ differences
    return np.linalg.inv(np.linalg.inv(full / sigma2)[np.ix_(kept, kept)])


def log_normal(x, covariance):
    return -(np.linalg.slogdet(2 * np.pi * covariance)[1] + x @ np.linalg.solve(covariance, x)) / 2


def segment_scores(times, x, p, scales):
    """The log density with the line integrated out, and with the line at its best."""
    covariance = np.linalg.inv(precision(times, p.sigma2, p.gamma)) * np.outer(scales, scales)
    design = np.c_[np.ones(len(x)), times - times[0]]
    q = np.linalg.inv(covariance)
    information = design.T @ q @ design + np.diag([0, p.slope_spread**-2])
    line = np.linalg.solve(information, design.T @ q @ x)
    slope_prior = norm.logpdf(line[1], 0, p.slope_spread) if p.slope_spread < np.inf else None
    best = log_normal(x - design @ line, covariance) - np.log(p.domain)
    best += -np.log(p.domain) if slope_prior is None else slope_prior
    return best - np.linalg.slogdet(information / (2 * np.pi))[1] / 2, best


def enumerate_all(times, p, shortest, scales):
    found = {}
    for count in range(len(times) // shortest):
        for cuts in itertools.combinations(range(1, len(times)), count):
            edges = list(itertools.pairwise((0, *cuts, len(times))))
            if all(b - a >= shortest for a, b in edges):
                prior = np.log(p.theta) + sum(np.log(p.theta * np.diff(times)[c - 1]) for c in cuts)
                scores = [segment_scores(times[a:b], VALUES[a:b], p, scales[a:b]) for a, b in edges]
                found[(0, *cuts)] = prior + np.sum(scores, axis=0)
    return found


@pytest.mark.parametrize("gamma", [0, 0.3, 0.95])
def test_the_determinant_is_equation_35(gamma):
    n, p = len(EVEN), Parameters(0.7, gamma, 1, 1)
    ours = Errors.of(EVEN, ONE, gamma).log_det - n * np.log(p.variance)
    printed = (1 - gamma ** (2 * n)) / ((1 - gamma**2) * 0.7**n * (1 - gamma) ** (2 * n - 2))
    assert ours == pytest.approx(np.log(printed))
    assert ours == pytest.approx(np.linalg.slogdet(precision(EVEN, 0.7, gamma))[1])


@pytest.mark.parametrize(
    ("times", "scales"), [(EVEN, np.ones(10)), (GAPPY, np.ones(10)), (GAPPY, SCALES)]
)
@pytest.mark.parametrize(
    ("p", "shortest"),
    [
        (Parameters(0.3, 0.0, 0.2, 5), 2),
        (Parameters(0.9, 0.6, 0.1, 20), 2),
        (Parameters(0.5, 0.4, 0.1, 10, slope_spread=0.3), 3),
    ],
)
def test_sums_best_paths_and_posteriors_equal_enumeration(times, scales, p, shortest):
    every = enumerate_all(times, p, shortest, scales)
    swept = sweep(times, VALUES, p, shortest, 10, scales=scales)
    assert swept.log_total == pytest.approx(logsumexp([s[0] for s in every.values()]), abs=1e-9)
    assert swept.log_unbroken == pytest.approx(every[(0,)][0])
    printed = sweep(times, VALUES, p, shortest, 10, maximise_lines=True, scales=scales)
    assert tuple(printed.starts) == max(every, key=lambda starts: every[starts][1])

    broken = {starts: scores[0] for starts, scores in every.items() if len(starts) > 1}
    assert tuple(swept.starts) == max(broken, key=broken.get)
    weights = np.exp(list(broken.values()) - logsumexp(list(broken.values())))
    expected = [weights @ [row in starts[1:] for starts in broken] for row in range(10)]
    assert change_probabilities(times, VALUES, p, shortest, 10, swept, scales) == pytest.approx(
        expected
    )


def test_the_coarsest_final_merging_stays_within_its_stated_error():
    times = np.arange(2500.0)
    mean = np.interp(times, [0, 700, 1500, 1501, 2500], [0, 2, 0, 1.5, 1.5])
    values = mean + np.random.default_rng(1).normal(size=2500)
    arguments = times, values, Parameters(1, 0.1, 1e-3, 10, 0.1), 3
    exact, merged = sweep(*arguments, 2500), sweep(*arguments, 32)
    assert merged.log_total == pytest.approx(exact.log_total, abs=0.5)
    assert merged.starts == pytest.approx(exact.starts, abs=8)
    true = change_probabilities(*arguments, 2500, exact)
    rough = change_probabilities(*arguments, 32, merged)
    assert abs(true - rough).max() < 0.1
    assert rough.sum() == pytest.approx(true.sum(), rel=0.3)


def tents(times, knots):
    return np.array([np.interp(times, times[knots], row) for row in np.eye(len(knots))]).T


def test_separate_lines_are_generalised_least_squares():
    p = Parameters(1, 0.5, 1, 1)
    lines = separate_lines(GAPPY, VALUES, np.array([0, 4]), p.gamma)
    design, q = np.c_[np.ones(6), GAPPY[4:] - GAPPY[4]], precision(GAPPY[4:], 1, p.gamma)
    covariance = np.linalg.inv(design.T @ q @ design)
    assert [lines.level[1], lines.slope[1]] == pytest.approx(covariance @ design.T @ q @ VALUES[4:])
    variances = np.array([lines.level_variance[1], lines.slope_variance[1]]) * p.variance
    assert variances == pytest.approx(np.diag(covariance))


def test_joined_lines_are_generalised_least_squares():
    p, knots = Parameters(1, 0.5, 1, 1), [0, 4, 5, 9]
    lines = joined_lines(GAPPY, VALUES, np.array(knots[:-1]), p.gamma)
    design, q = tents(GAPPY, knots), precision(GAPPY, 1, p.gamma)
    covariance = np.linalg.inv(design.T @ q @ design)
    heights = covariance @ design.T @ q @ VALUES
    to_slopes = np.diff(np.eye(4), axis=0) / np.diff(GAPPY[knots])[:, None]
    assert lines.level == pytest.approx(heights[:-1])
    assert lines.slope == pytest.approx(to_slopes @ heights)
    assert lines.level_variance * p.variance == pytest.approx(np.diag(covariance)[:-1])
    slope_covariance = to_slopes @ covariance @ to_slopes.T
    assert lines.slope_variance * p.variance == pytest.approx(np.diag(slope_covariance))


def test_the_odds_of_a_corner_are_a_ratio_of_dense_evidences():
    p, knots = Parameters(1, 0.5, 0.1, 10, slope_spread=0.4), [0, 3, 9]
    design = tents(GAPPY, knots)
    without = np.linalg.inv(precision(GAPPY, 1, p.gamma)) + 1e6 * design @ design.T
    odds = corner_log_odds(GAPPY, VALUES, GAPPY[knots], p)
    for row in (1, 2, 4, 6, 8):
        turn = np.maximum(GAPPY - GAPPY[row], 0)
        gain = log_normal(VALUES, without + 2 * 0.4**2 * np.outer(turn, turn))
        prior = np.log(p.theta * (GAPPY[row] - GAPPY[row - 1]))
        assert odds[row] == pytest.approx(prior + gain - log_normal(VALUES, without), abs=1e-4)


def test_a_cycle_and_the_lines_are_one_generalised_least_squares_fit():
    q = block_diag(precision(GAPPY[:4], 1, 0.5), precision(GAPPY[4:], 1, 0.5))
    q /= np.outer(SCALES, SCALES)
    late, angle = np.arange(10) >= 4, 2 * np.pi * GAPPY / 4.3
    design = np.c_[np.cos(angle), np.sin(angle), late, ~late, GAPPY * late, GAPPY * ~late]
    cycle = design[:, :2] @ np.linalg.solve(design.T @ q @ design, design.T @ q @ VALUES)[:2]
    problem = Problem(GAPPY, VALUES, SCALES, None, None, None, 10, 1, 0, 2)
    fit = fit_cycles(problem, [Cycle(4.3)], np.array([0, 4]), 0.5, np.zeros(10))
    assert fit.values == pytest.approx(cycle - cycle.mean())


@pytest.mark.parametrize("are_joined", [False, True])
def test_a_change_has_the_errors_of_a_dense_regression(are_joined):
    p, starts, late = Parameters(1, 0.5, 1, 1), np.array([0, 4]), np.arange(10) >= 4
    design = np.c_[np.ones(10), GAPPY, (GAPPY - GAPPY[4]) * late, late][:, : 4 - are_joined]
    apart = block_diag(precision(GAPPY[:4], 1, 0.5), precision(GAPPY[4:], 1, 0.5))
    q = precision(GAPPY, 1, 0.5) if are_joined else apart
    covariance = np.linalg.inv(design.T @ q @ design)
    weights, errors = covariance @ design.T @ q @ VALUES, np.sqrt(np.diag(covariance))
    lines = (joined_lines if are_joined else separate_lines)(GAPPY, VALUES, starts, 0.5)
    found = np.ravel(sizes(lines, GAPPY[starts], np.full(2, p.variance**0.5), are_joined))
    step = (0, 0) if are_joined else (weights[3], errors[3])
    assert found == pytest.approx([*step, weights[2], errors[2]])
