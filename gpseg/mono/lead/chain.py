"""A hidden Markov chain through the candidates: which one is the lead in each frame, if any."""

from collections.abc import Mapping

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.odds import Cues
from gpseg.mono.lead.candidates import Candidates
from gpseg.mono.lead.cues import Adapter

Weights = Mapping[str, float]

_GLIDE_COST, _LEAP_COST = 0.8, 7.0  # in nats: for each semitone moved in a frame, and at most
_SWITCH_COST = 2.5  # of beginning or ending a phrase
_VOICED_BONUS = 0.5  # makes up for the chain, in which a moving pitch pays and a rest does not
_WORST_SCORE = -25.0  # beside a frame's best, so that products stay within single precision
_ADAPTATIONS = 2


def weigh(found: Candidates, cues: Cues, first: Weights, second: Weights) -> Floats:
    """The probability that each of (frames, candidates) is the lead.

    The general ``cues`` are weighed by ``first``. Then they are weighed again by ``second``, along
    with cues that compare each candidate with the lead so far.
    """
    chain, adapter = Chain(found.pitch), Adapter(found, cues)
    lead = chain.posteriors(cues, first)
    for _ in range(_ADAPTATIONS):
        lead = chain.posteriors(cues | adapter.cues(lead), second)
    return lead


class Chain:
    """The moves between the pitches of (frames, candidates). Each frame's last state is a rest."""

    def __init__(self, pitch: Floats) -> None:
        states = np.pad(pitch, ((0, 0), (0, 1)))
        moves = np.abs(states[1:, None, :] - states[:-1, :, None])
        costs = np.clip(_GLIDE_COST * moves, 0, _LEAP_COST)
        costs[:, -1, :] = costs[:, :, -1] = _SWITCH_COST
        costs[:, -1, -1] = 0
        self._steps = np.exp(-costs)

    def posteriors(self, cues: Cues, weights: Weights) -> Floats:
        """The probability of each of (frames, candidates), from the weighted sum of its cues."""
        scores = _VOICED_BONUS + sum(weights[name] * cue for name, cue in cues.items())
        scores = np.pad(scores, ((0, 0), (0, 1)))
        odds = np.exp(np.maximum(scores - scores.max(axis=1, keepdims=True), _WORST_SCORE))
        return forward_backward(odds, self._steps)[:, :-1]


def forward_backward(odds: Floats, steps: Floats) -> Floats:
    """The probability of each of (frames, states), given the odds of each in its own frame.

    ``steps[t, a, b]`` weighs going from state a in frame t to state b in the next.
    """
    forward, backward = _messages(odds[0], steps * odds[1:, None, :], np.ones_like(odds[0]))
    return _normalised(forward * backward)


def _messages(first: Floats, steps: Floats, last: Floats) -> tuple[Floats, Floats]:
    """The forward and backward messages of every frame, from the first and the last of them.

    The steps are multiplied in pairs, which makes a chain of half the length through the even
    frames. Its messages give the odd frames' in one step each, so there is no loop over frames.
    """
    if not len(steps):
        return first[None], last[None]
    forward, backward = np.empty((2, len(steps) + 1, len(first)), steps.dtype)
    into_odd, into_even = steps[::2], steps[1::2]
    pairs = into_odd[: len(into_even)] @ into_even
    pairs /= pairs.max(axis=(1, 2), keepdims=True)
    backward[-1] = last
    last_even = _normalised(steps[-1] @ last) if len(steps) % 2 else last
    forward[::2], backward[::2] = _messages(first, pairs, last_even)
    forward[1::2] = _normalised((forward[:-1:2, None, :] @ into_odd)[:, 0])
    backward[1:-1:2] = _normalised((into_even @ backward[2::2, :, None])[..., 0])
    return forward, backward


def _normalised(weights: Floats) -> Floats:
    """Scaled to sum to 1 along the last axis."""
    shares: Floats = weights / np.einsum("...s->...", weights)[..., None]
    return shares
