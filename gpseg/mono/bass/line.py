"""The bass's pitch in each frame, as the likeliest path of a Markov chain over pitches and rest."""

from dataclasses import dataclass

import numpy as np

from gpseg.dsp.arrays import Floats, Integers
from gpseg.dsp.medians import row_medians
from gpseg.dsp.odds import Cues, Weights, against_rest, weighted_sum
from gpseg.dsp.running import running_mean
from gpseg.dsp.viterbi import cheapest_path
from gpseg.mono.bass.combs import comb_cues, range_cues
from gpseg.mono.bass.passage import PITCHES, STRIDE, Passage

REST = len(PITCHES)  # the state after the pitches

_STEADY_REACH = 2  # long spectra each way in a median, which outlasts a kick drum
_CHANGE_COST, _LEAP_COST, _REST_COST = 3.2, 0.1, 2.3  # set by trial; a leap's is by the semitone


@dataclass(frozen=True)
class Line:
    """The chain's path, and the evidence for it.

    Attributes:
        states: For each frame, an index into `PITCHES`, or `REST`.
        chances: (states, frames): the probability of each state, from that frame alone.
    """

    states: Integers
    chances: Floats

    def __bool__(self) -> bool:
        """Whether it ever has a pitch."""
        return bool((self.states != REST).any())

    @property
    def changes(self) -> Floats:
        """1 in each frame in which it takes a new pitch, and 0 in the others."""
        is_new = np.diff(self.states, prepend=REST) != 0
        return (is_new & (self.states != REST)).astype(np.float32)


def line_cues(passage: Passage) -> Cues:
    """Each is (`PITCHES`, long spectra), and their weighted sum is the log odds against a rest."""
    steady = row_medians(passage.long, _STEADY_REACH)
    return range_cues() | comb_cues("steady", steady) | comb_cues("brief", passage.brief)


def follow_line(passage: Passage, weights: Weights) -> Line:
    """The line through a passage."""
    logs = against_rest(weighted_sum(line_cues(passage), weights["line"]), axis=0)
    likely = np.unique(logs.argmax(axis=0))  # the search keeps to states that win some frame
    costs = np.ascontiguousarray(-logs[likely].T)
    states = likely[cheapest_path(costs, _moves()[np.ix_(likely, likely)])]
    chances = np.exp(logs).T.repeat(STRIDE, axis=0)
    between = np.ascontiguousarray(running_mean(chances, 0, STRIDE - 1).T)  # which interpolates
    return Line(states.take((passage.frames + STRIDE // 2) // STRIDE, mode="clip"), between)


def _moves() -> Floats:
    leaps = np.minimum(np.abs(PITCHES[:, None] - PITCHES), 12)
    costs = np.pad(_CHANGE_COST + _LEAP_COST * leaps, (0, 1), constant_values=_REST_COST)
    np.fill_diagonal(costs, 0)
    return costs.astype(np.float32)
