"""The final choice of changes, how sure it is, and whether other defaults would alter it."""

from dataclasses import dataclass, replace

import numpy as np

from gpseg.base.text import counted
from gpseg.dsp.arrays import Floats
from gpseg.trend.decomposition import Decomposition
from gpseg.trend.learning import (
    UNBROKEN,
    fit_given,
    highest_peak,
    maximise_likelihood,
    no_change_probability,
)
from gpseg.trend.model import Parameters, Rows
from gpseg.trend.recursion import change_probabilities

ROUNDING = 1e-7  # noise below this share of the values' spread is lost in the arithmetic

_EXACT_ROWS = 2000  # up to here the final sums are exact; a longer series gets the same effort
_LEAST_DETAIL = 32  # see `recursion`
MOST_NO_CHANGE = 1 / 3  # changes are reported if one line is less likely than this
_PRIOR_FACTOR = 3  # by which the prior on the lines is widened and narrowed, to test the verdict


@dataclass(frozen=True, eq=False)
class Verdict:
    """Where the segments start, and the parameters that go with them.

    Attributes:
        probabilities: The probability that a segment begins at each row.
        fitted: The parameters that maximise eq. 41, whether or not changes were chosen.
    """

    parameters: Parameters
    starts: Rows
    probabilities: Floats
    no_change_probability: float
    log_likelihood: float
    fitted: Parameters


def decide(found: Decomposition, as_printed: bool) -> Verdict:
    """Maximise eq. 41, and take the best segmentation unless one line is likely enough."""
    problem, rows = found.problem, len(found.problem.times)
    unbroken = fit_given(found.alone, UNBROKEN)
    if rows < 2 * problem.shortest:
        likelihood = problem.log_likelihood(unbroken, problem.sweep(unbroken))
        return Verdict(unbroken, UNBROKEN, np.zeros(rows), 1.0, likelihood, unbroken)
    fitted = maximise_likelihood(problem, found.peak.parameters)
    detail = max(_EXACT_ROWS**2 // rows, _LEAST_DETAIL)
    swept = problem.sweep(fitted, detail, as_printed)
    no_change = no_change_probability(found.alone, fitted, swept, found.fit.freedom)
    arguments = problem.times, problem.values, fitted, problem.shortest, detail
    probabilities = change_probabilities(*arguments, swept, problem.scales) * (1 - no_change)
    likelihood = problem.log_likelihood(fitted, swept)
    if as_printed or no_change < MOST_NO_CHANGE:
        return Verdict(fitted, swept.starts, probabilities, no_change, likelihood, fitted)
    return Verdict(unbroken, UNBROKEN, probabilities, no_change, likelihood, fitted)


def without_floor(found: Decomposition, verdict: Verdict) -> str | None:
    """A caveat that says roughly what ``resolution: 0`` gives, if that is another answer."""
    finer, alone = (replace(p, least_noise=ROUNDING) for p in (found.problem, found.alone))
    peak = highest_peak(finer)
    swept = finer.sweep(peak.parameters)
    no_change = no_change_probability(alone, peak.parameters, swept, found.fit.freedom)
    changes = len(peak.starts) - 1 if no_change < MOST_NO_CHANGE else 0
    if changes == len(verdict.starts) - 1:
        return None
    outcome = f"about {counted(changes, 'change')}" if changes else "no change"
    return f"resolution=0, which counts the finest wiggles too, gives {outcome}"


def under_other_priors(found: Decomposition, verdict: Verdict) -> str | None:
    """A caveat, if a prior that expects larger or smaller changes reverses the verdict."""
    is_broken, fitted = len(verdict.starts) > 1, verdict.fitted
    factor = _PRIOR_FACTOR if is_broken else 1 / _PRIOR_FACTOR
    widths = {"domain": fitted.domain * factor, "slope_spread": fitted.slope_spread * factor}
    other = replace(fitted, **widths)
    alone = replace(found.alone, domain=other.domain, slope_spread=other.slope_spread)
    no_change = no_change_probability(alone, other, found.problem.sweep(other), found.fit.freedom)
    if (no_change < MOST_NO_CHANGE) == is_broken:
        return None
    size = f"{_PRIOR_FACTOR} times {'larger' if is_broken else 'smaller'}"
    return f"a prior that expects changes {size} gives P(no change) = {no_change:.2g}"
