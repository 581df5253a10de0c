"""The cost of a note, chosen from the audio alone by marginal likelihood.

In the thesis's prior (eq. 50) ``c2`` is the log odds against a note. Each candidate is a note or is
not, and summing over the two gives the likelihood of its sound, up to a factor free of ``c2``:

    (1 + posterior odds) / (1 + prior odds).

Both odds move with ``c2``. The divisor is the prior's normalising constant, which the thesis's
energy leaves out, and without which the cheapest notes would always look best.
"""

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.poly.notes.search import ENERGY_A_LOG_ODD, PUBLISHED
from gpseg.poly.notes.weights import SHIPPED

PRIOR_LOG_ODDS = SHIPPED.prior["new"], SHIPPED.prior["restruck"]

_COSTS = np.arange(0.0, 301.0)
_SPREAD = 10.0  # of a Gaussian prior on c2 about the published value, which few notes cannot move


def log_likelihood(log_odds: Floats, restruck: Floats, c2: float) -> float:
    """Of candidates whose posterior log odds under the published costs are ``log_odds``."""
    shift = (PUBLISHED.c2 - c2) / ENERGY_A_LOG_ODD
    prior = np.interp(restruck, (0, 1), PRIOR_LOG_ODDS)
    return float((np.logaddexp(0, log_odds + shift) - np.logaddexp(0, prior + shift)).sum())


def likeliest_c2(log_odds: Floats, restruck: Floats) -> float:
    """The whole number of greatest posterior probability."""
    likelihoods = [log_likelihood(log_odds, restruck, c2) for c2 in _COSTS]
    return float(_COSTS[np.argmax(likelihoods - ((_COSTS - PUBLISHED.c2) / _SPREAD) ** 2 / 2)])


def cautious_c2(log_odds: Floats, restruck: Floats) -> float:
    """Halfway from the published value to the likeliest, as a whole number.

    The likelihood takes the candidates as independent, but each was weighed beside its neighbours,
    so part of a recording's density is counted twice. The whole step finds worse notes.
    """
    return float(round((PUBLISHED.c2 + likeliest_c2(log_odds, restruck)) / 2))
