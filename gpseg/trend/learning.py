"""σ², γ and θ by marginal likelihood (thesis, 2.4.5).

The likelihood often has two peaks: many changes with short-lived errors, and few changes with
errors that wander. So the search climbs from several guesses by turns (the best segmentation for
the parameters, then the best parameters for it), and only then maximises eq. 41 itself.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gpseg.base import progress
from gpseg.dsp.arrays import Floats
from gpseg.trend.lines import Lines, separate_lines
from gpseg.trend.model import Parameters, Rows
from gpseg.trend.recursion import Sweep, sweep

UNBROKEN = np.zeros(1, np.intp)  # the starts of a segmentation that has no change

_COARSE_DETAIL = 3  # the `detail` of a sweep that only has to compare parameters
_TURNS = 4  # of segmentation and parameters, from each guess
_MOST_EVALUATIONS = 60  # of eq. 41, by the simplex method
_CHANGE_PARAMETERS = 3  # that a change adds: its time, a level and a slope
_GUESSED_ROWS = 10  # in a segment, for the guess with many changes


@dataclass(frozen=True, eq=False)
class Problem:
    """A series in steps, and what is known beforehand. A parameter that is None is to be fitted.

    Attributes:
        scales: The size of each row's noise, against the others'.
        sigma2, gamma, theta, domain, slope_spread: As in `Parameters`.
        least_noise: A floor under the fitted σ(1 - γ), which is what is new in each error.
        shortest: The fewest rows in a segment.
    """

    times: Floats
    values: Floats
    scales: Floats
    sigma2: float | None
    gamma: float | None
    theta: float | None
    domain: float
    slope_spread: float
    least_noise: float
    shortest: int

    @property
    def duration(self) -> float:
        """The series' length in steps, gaps included."""
        return float(self.times[-1] - self.times[0] + 1)

    def with_values(self, values: Floats) -> "Problem":
        return replace(self, values=values)

    def parameters(self, noise: float, gamma: float, segments: float) -> Parameters:
        """The known parameters, and for the rest those that the arguments imply."""
        gamma = gamma if self.gamma is None else self.gamma
        sigma2 = self.sigma2 or (max(noise, self.least_noise) / (1 - gamma)) ** 2
        theta = self.theta or segments / self.duration
        return Parameters(sigma2, gamma, theta, self.domain, self.slope_spread)

    def sweep(
        self, parameters: Parameters, detail: int = _COARSE_DETAIL, as_printed: bool = False
    ) -> Sweep:
        """Run the recursions over this series. With ``as_printed`` the best path is eq. 37's."""
        return sweep(
            self.times, self.values, parameters, self.shortest, detail, as_printed, self.scales
        )

    def lines(self, starts: Rows, gamma: float) -> Lines:
        return separate_lines(self.times, self.values, starts, gamma, self.scales)

    def log_unbroken(self, parameters: Parameters) -> float:
        """The term of eq. 41 that has no change, on the scale of a `Sweep`."""
        return replace(self, shortest=len(self.times)).sweep(parameters, 1).log_unbroken

    def log_likelihood(self, parameters: Parameters, swept: Sweep) -> float:
        """Eq. 41 for the whole series."""
        return swept.log_total - parameters.theta * self.duration


def fit_given(problem: Problem, starts: Rows) -> Parameters:
    """The likeliest parameters for one segmentation, its lines integrated out."""
    from scipy.optimize import minimize_scalar

    freedom = max(len(problem.times) - 2 * len(starts), 1)

    def profile(memory: float) -> tuple[float, Parameters]:
        gamma = _gamma(memory) if problem.gamma is None else problem.gamma
        lines = problem.lines(starts, gamma)
        noise = math.sqrt(max(lines.misfit, 0) / freedom * (1 - gamma**2))
        best = problem.parameters(noise, gamma, len(starts))
        cost = freedom * math.log(best.variance) + lines.misfit / best.variance - lines.log_det
        return cost, best

    if problem.gamma is not None:
        return profile(0)[1]
    bounds = 0, math.log(problem.duration)
    found = minimize_scalar(lambda m: profile(m)[0], bounds=bounds, options={"xatol": 0.003})
    return min(profile(0), profile(found.x), key=lambda pair: pair[0])[1]


class Peak(NamedTuple):
    """Parameters near a maximum of eq. 41, and their best segmentation that has a change."""

    log_likelihood: float
    parameters: Parameters
    starts: Rows


def highest_peak(problem: Problem) -> Peak:
    """The best peak that is climbed from three guesses: no change, a few changes, and many."""
    steps = np.diff(problem.values) / problem.scales[1:]
    typical = float(np.median(abs(steps - np.median(steps))))  # about σ for independent errors
    many = len(steps) / _GUESSED_ROWS
    guesses = (
        fit_given(problem, UNBROKEN),
        problem.parameters(typical, 0, 2),
        problem.parameters(typical, 0.5, many),
    )
    return max((climb(problem, guess) for guess in guesses), key=lambda peak: peak.log_likelihood)


def climb(problem: Problem, parameters: Parameters) -> Peak:
    """Choose the segmentation and the parameters by turns, from a guess at the parameters."""
    visited, starts = [], UNBROKEN
    for _ in range(_TURNS):
        swept = problem.sweep(parameters)
        visited.append(Peak(problem.log_likelihood(parameters, swept), parameters, swept.starts))
        if np.array_equal(swept.starts, starts):
            break
        starts = swept.starts
        parameters = fit_given(problem, starts)
    return max(visited, key=lambda peak: peak.log_likelihood)


def maximise_likelihood(problem: Problem, start: Parameters) -> Parameters:
    """Maximise eq. 41 by the simplex method, with each parameter in about its standard errors."""
    from scipy.optimize import minimize

    if None not in (problem.sigma2, problem.gamma, problem.theta):
        return start
    rows, segments = len(problem.times), start.theta * problem.duration
    origin = np.array([math.log(start.noise), -math.log1p(-start.gamma), math.log(segments)])
    errors = np.array([rows / 2, rows * (1 - start.gamma) / 2, max(segments, 1) * 2]) ** -0.5
    free = [known is None for known in (problem.sigma2, problem.gamma, problem.theta)]
    axes = np.diag(np.minimum(errors, 1))[free]
    evaluations = iter(progress.track(range(2 * _MOST_EVALUATIONS), _MOST_EVALUATIONS))

    def at(point: Floats) -> Parameters:
        log_noise, memory, log_segments = origin + point @ axes
        gamma = _gamma(min(abs(memory), math.log(problem.duration)))
        return problem.parameters(math.exp(log_noise), gamma, math.exp(log_segments))

    def cost(point: Floats) -> float:
        next(evaluations)
        return -problem.log_likelihood(at(point), problem.sweep(at(point)))

    simplex = np.eye(len(axes) + 1, len(axes), -1)
    options = {"initial_simplex": simplex, "xatol": 0.1, "fatol": 0.01, "maxfev": _MOST_EVALUATIONS}
    return at(minimize(cost, simplex[0], method="Nelder-Mead", options=options).x)


def no_change_probability(alone: Problem, fitted: Parameters, swept: Sweep, spent: int) -> float:
    """The probability of one line, against all the segmentations with a change.

    Errors that were fitted along with changes are too small for one line, and to use them on both
    sides would all but rule it out. So the line has errors of its own.

    Args:
        alone: The values less the cycles that suit one line.
        fitted: The parameters with which ``swept`` sums the segmentations.
        spent: The degrees of freedom that the cycles took. That many rows no longer count.
    """
    own = replace(fit_given(alone, UNBROKEN), theta=fitted.theta)
    log_alone = max(alone.log_unbroken(own), swept.log_unbroken)
    log_odds = swept.log_sums[-1] - log_alone
    if spent:  # the gain in fit is in proportion to the rows, but a change's price is not
        price = math.log(len(alone.times)) * _CHANGE_PARAMETERS / 2
        log_odds -= max(log_odds + price, 0) * spent / len(alone.times)
    return math.exp(-np.logaddexp(0, log_odds))


def _gamma(memory: float) -> float:
    """γ from ``memory``, which is about the log of the number of steps that an error lasts."""
    return abs(math.expm1(-memory))
