"""Changes at which the lines meet.

Lines that meet are not independent, so no recursion over segments sums them. Instead each corner
in turn is taken out and put back at its likeliest row, or left out if the odds are against it; each
segment is offered a new one; and each pair is tried as one, until nothing moves. The result is a
local optimum.
"""

import math
from functools import lru_cache

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.trend.learning import Problem
from gpseg.trend.model import Errors, Parameters, Rows

_MOST_ROUNDS = 10


def find_corners(problem: Problem, parameters: Parameters, starts: Rows) -> tuple[Rows, Floats]:
    """The rows at which joined lines start, searched for from the separate lines' ``starts``.

    Also gives each row's probability of a corner, given the other corners.
    """
    times, last = problem.times, len(problem.times) - 1
    knots = [*starts.tolist(), last]

    @lru_cache(maxsize=8 * len(knots))  # after a round or two, most corners have settled
    def log_odds_among(near: tuple[int, ...]) -> Floats:
        window = slice(near[0], near[-1] + 1)
        values, scales = problem.values[window], problem.scales[window]
        return corner_log_odds(times[window], values, times[[*near]], parameters, scales)

    def around(i: int, j: int) -> tuple[int, ...]:
        """Knots ``i`` and ``j`` and one more each way. Lines further off hardly feel a corner."""
        return *knots[max(i - 1, 0) : i + 1], *knots[j : j + 2]

    def between(i: int, j: int) -> Floats:
        """The log odds at each row between knots ``i`` and ``j``, with none of those in between."""
        near = around(i, j)
        return log_odds_among(near)[knots[i] + 1 - near[0] : knots[j] - near[0]]

    def offer(i: int) -> Floats:
        """Add a corner after knot ``i`` if one is likelier than not. Gives each row's chance."""
        log_odds = between(i, i + 1)
        log_total = np.logaddexp.reduce(log_odds, initial=-math.inf)
        if log_total > 0:
            knots.insert(i + 1, knots[i] + 1 + int(log_odds.argmax()))
        return np.exp(log_odds - np.logaddexp(log_total, 0))

    def merge(i: int) -> None:
        """Replace corners ``i`` and ``i + 1`` by one, if it does better than the two."""
        single, near = between(i - 1, i + 2), around(i - 1, i + 2)
        second = log_odds_among(tuple(sorted((*near, knots[i]))))[knots[i + 1] - near[0]]
        if single.max() > single[knots[i] - knots[i - 1] - 1] + second:
            knots[i : i + 2] = [knots[i - 1] + 1 + int(single.argmax())]

    for _ in range(_MOST_ROUNDS):
        before, probability = knots.copy(), np.zeros(last + 1)
        for i in reversed(range(len(knots) - 1)):
            offer(i)
        for i in reversed(range(1, len(knots) - 2)):
            merge(i)
        for i in reversed(range(1, len(knots) - 1)):
            rows = slice(knots[i - 1] + 1, knots[i + 1])
            del knots[i]
            probability[rows] += offer(i - 1)
        if knots == before:
            break
    return np.array(knots[:-1], np.intp), np.minimum(probability, 1)


def corner_log_odds(
    times: Floats,
    values: Floats,
    knot_times: Floats,
    parameters: Parameters,
    scales: Floats | None = None,
) -> Floats:
    """For each row, the log odds of one more corner there, all heights integrated out.

    A corner at row p adds the column ``max(t - t[p], 0)`` to the regression. Its products with
    anything else are sums over the rows after p, so all p together cost one pass.
    """
    errors = Errors.of(times, np.zeros(1, np.intp), parameters.gamma, scales)
    t, one = times - times[-1], np.ones(len(times))

    def after(shares: Floats) -> Floats:
        """For each row, the sum over the rows after it."""
        return shares[..., ::-1].cumsum(axis=-1)[..., ::-1] - shares

    def with_corner(column: Floats) -> Floats:
        """For each row, the product of ``column`` with the column of a corner there."""
        return after(errors.products(t, column)) - t * after(errors.products(one, column))

    hats = np.array([np.interp(times, knot_times, height) for height in np.eye(len(knot_times))])
    gram = errors.products(hats[:, None], hats).sum(axis=-1)
    heights = np.linalg.solve(gram, errors.products(hats, values).sum(axis=-1))
    shared = with_corner(hats)
    explained = np.sum(shared * np.linalg.solve(gram, shared), axis=0)
    unexplained = with_corner(t) - t * with_corner(one) - explained
    information = np.maximum(unexplained, 0) / parameters.variance
    score = with_corner(values - heights @ hats) / parameters.variance

    # The turn is the difference of two slopes. A uniform prior on them is replaced by the normal
    # one that has the same density at zero.
    spread = min(parameters.slope_spread, parameters.domain / math.sqrt(2 * math.pi))
    prior = 1 / (2 * spread**2)
    rate = parameters.theta * np.diff(times, prepend=times[0] - 1)
    return np.log(rate) + (score**2 / (information + prior) - np.log1p(information / prior)) / 2
