"""A hidden Markov chain through the candidates: which one is the lead in each frame, if any."""

from collections.abc import Mapping

import numpy as np
from numba import njit

from gpseg.dsp.arrays import Floats
from gpseg.mono.lead.candidates import Candidates
from gpseg.mono.lead.cues import Cues, adapted_cues

Weights = Mapping[str, float]

_GLIDE_COST, _LEAP_COST = 0.8, 7.0  # in nats: for each semitone moved in a frame, and at most
_ADAPTATIONS = 2
_SWITCH_COST = 2.5  # of beginning or ending a phrase
_VOICED_BONUS = 0.5  # makes up for the chain, in which a moving pitch pays and a rest does not


def weigh(found: Candidates, cues: Cues, first: Weights, second: Weights) -> Floats:
    """The probability that each of (frames, candidates) is the lead, after learning what it is."""
    lead = posteriors(found.pitch, cues, first)
    for _ in range(_ADAPTATIONS):
        lead = posteriors(found.pitch, cues | adapted_cues(found, cues, lead), second)
    return lead


def posteriors(pitch: Floats, cues: Cues, weights: Weights) -> Floats:
    """The probability of each of (frames, candidates), from the weighted sum of its cues."""
    scores = _VOICED_BONUS + np.sum([weights[name] * cue for name, cue in cues.items()], axis=0)
    moves = np.abs(pitch[1:, None, :] - pitch[:-1, :, None]).astype(np.float32)
    steps = np.full((len(moves), *np.add(moves.shape[1:], 1)), np.exp(-_SWITCH_COST), np.float32)
    steps[:, :-1, :-1] = np.exp(-np.minimum(_GLIDE_COST * moves, _LEAP_COST))
    steps[:, -1, -1] = 1
    odds = np.exp(np.pad(np.clip(scores, -50, 50).astype(np.float64), ((0, 0), (0, 1))))
    return _forward_backward(odds, steps)[:, :-1]


@njit(cache=True, nogil=True, fastmath=True)
def _forward_backward(odds: Floats, steps: Floats) -> Floats:
    """``steps[t, a, b]`` weighs going from state a in frame t to state b in the next."""
    frames, states = odds.shape
    forward, backward = np.zeros(odds.shape), np.zeros(odds.shape)
    forward[0], backward[-1] = odds[0], 1
    for t in range(frames - 1):
        u = frames - 2 - t
        ahead, behind = 1 / forward[t].sum(), 1 / backward[u + 1].sum()
        for a in range(states):
            for b in range(states):
                forward[t + 1, b] += ahead * forward[t, a] * steps[t, a, b] * odds[t + 1, b]
                backward[u, a] += behind * backward[u + 1, b] * steps[u, a, b] * odds[u + 1, b]
    both = forward * backward
    shares: Floats = both / both.sum(axis=1).reshape(-1, 1)
    return shares
