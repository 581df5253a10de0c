"""A network's passes over a chunk's candidates."""

from collections.abc import Sequence

from gpseg.dsp.arrays import Floats
from gpseg.poly.notes.bands import HOP_S
from gpseg.poly.notes.cues.context import Context
from gpseg.poly.notes.evidence import Term, weighted_sum
from gpseg.poly.notes.weights import Table
from gpseg.poly.trained.inputs import neighbour_inputs
from gpseg.poly.trained.network import Network

# These were set by trial, with all the recordings in view.
_PASSES = 3  # the first sees its neighbours' odds as they were, and each other the last one's
_SUM_SHARE = 0.4  # the default's sum steadies the network on sound unlike what it was trained on
_DELAY_SHARE = 0.5  # of the correction of an onset, since labels disagree on when a soft one is


def network_verdicts(
    found: Context, network: Network, inputs: Floats, terms: Sequence[Term], weights: Table
) -> tuple[Floats, Floats, Floats]:
    """Each candidate's log odds, its corrected onset, and the log of its expected length.

    The odds are a mean of the network's and of the terms' weighted sum in the light of those.
    """
    heard, log_odds = network.hear(inputs), found.log_odds
    for _ in range(_PASSES):
        neighbours = neighbour_inputs(found.frame, found.pitch, log_odds)
        log_odds, delay, log_length = network.outputs(heard, neighbours)
    found.believe(log_odds)
    log_odds = log_odds + _SUM_SHARE * (weighted_sum(terms, weights, found) - log_odds)
    return log_odds, found.onsets.time_s + _DELAY_SHARE * delay * HOP_S, log_length
