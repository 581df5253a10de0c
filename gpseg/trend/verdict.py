"""The final choice of changes, how sure it is, and the defaults that it hangs on."""

from dataclasses import dataclass, replace

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.trend.decomposition import Decomposition
from gpseg.trend.learning import (
    UNBROKEN,
    fit_given,
    highest_peak,
    no_change_probability,
    polish,
)
from gpseg.trend.model import Parameters, Rows
from gpseg.trend.recursion import change_shares

ROUNDING = 1e-7  # noise below this share of the values' spread is lost in the arithmetic

_EXACT_ROWS = 2000  # up to here the final sums are exact; longer series get as much work
_LEAST_DETAIL = 32  # see `recursion`
_MOST_DOUBT = 1 / 3  # changes are reported if "no change" is less likely than this
_PRIOR_FACTOR = 3  # by which the prior on the lines is widened and narrowed, to test the verdict


@dataclass(frozen=True, eq=False)
class Verdict:
    """Where the segments start, and the parameters that go with them.

    Attributes:
        shares: The probability that a segment begins at each row.
        doubt: The probability of no change at all.
        fitted: The parameters that maximise eq. 41, whether or not changes were chosen.
    """

    parameters: Parameters
    starts: Rows
    shares: Floats
    doubt: float
    log_likelihood: float
    fitted: Parameters


def decide(found: Decomposition, as_printed: bool) -> Verdict:
    """Maximise eq. 41, and take the best segmentation unless one line is likely enough."""
    problem, rows = found.problem, len(found.problem.times)
    unbroken = fit_given(found.alone, UNBROKEN)
    if rows < 2 * problem.shortest:
        likelihood = problem.log_likelihood(unbroken, problem.sweep(unbroken))
        return Verdict(unbroken, UNBROKEN, np.zeros(rows), 1.0, likelihood, unbroken)
    fitted = polish(problem, found.peak.parameters)
    detail = max(_EXACT_ROWS**2 // rows, _LEAST_DETAIL)
    swept = problem.sweep(fitted, detail, as_printed)
    doubt = no_change_probability(found.alone, fitted, swept, found.fit.freedom)
    arguments = problem.times, problem.values, fitted, problem.shortest, detail
    shares = change_shares(*arguments, swept, problem.scales) * (1 - doubt)
    chosen = (fitted, swept.starts) if as_printed or doubt < _MOST_DOUBT else (unbroken, UNBROKEN)
    return Verdict(*chosen, shares, doubt, problem.log_likelihood(fitted, swept), fitted)


def without_floor(found: Decomposition, verdict: Verdict) -> str | None:
    """What ``resolution: 0`` would roughly give, if that is another answer."""
    finer, alone = (replace(p, least_noise=ROUNDING) for p in (found.problem, found.alone))
    peak = highest_peak(finer)
    swept = finer.sweep(peak.parameters)
    doubt = no_change_probability(alone, peak.parameters, swept, found.fit.freedom)
    changes = len(peak.starts) - 1 if doubt < _MOST_DOUBT else 0
    if changes == len(verdict.starts) - 1:
        return None
    outcome = f"about {changes} change{'s' * (changes > 1)}" if changes else "no change"
    return f"resolution=0, which counts the finest wiggles too, gives {outcome}"


def under_other_priors(found: Decomposition, verdict: Verdict) -> str | None:
    """Whether expecting larger or smaller changes would turn the verdict round."""
    is_broken, fitted = len(verdict.starts) > 1, verdict.fitted
    factor = _PRIOR_FACTOR if is_broken else 1 / _PRIOR_FACTOR
    widths = {"domain": fitted.domain * factor, "slope_spread": fitted.slope_spread * factor}
    other = replace(fitted, **widths)
    alone = replace(found.alone, domain=other.domain, slope_spread=other.slope_spread)
    doubt = no_change_probability(alone, other, found.problem.sweep(other), found.fit.freedom)
    if (doubt < _MOST_DOUBT) == is_broken:
        return None
    size = f"{_PRIOR_FACTOR} times {'larger' if is_broken else 'smaller'}"
    return f"a prior that expects changes {size} gives P(no change) = {doubt:.2g}"
