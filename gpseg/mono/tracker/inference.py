"""Filtering, the approximate Viterbi path, smoothing and EM (Thornburg, section 3.7).

A pitched state is a note, a tuning and an amplitude. A note keeps its value (α_N = 0, which section
3.8 allows) and the next is uniform, so an unpitched frame need remember only the tuning.
"""

from dataclasses import dataclass

import numpy as np

from gpseg.dsp.arrays import Floats, Integers
from gpseg.mono.tracker.likelihood import AMPLITUDES
from gpseg.mono.tracker.modes import CP, CT, MODES, NULL, OT, PITCHED, normalise

TUNINGS = np.linspace(-0.4, 0.4, 5)  # semitones

_TUNING_DECAY = 0.1  # α_T of eq. 3.56
_LOUDER_DECAY, _SOFTER_DECAY = 0.1, 0.2  # α_A+ and α_A- of eq. 3.57
_ONSET_GROWTH, _NULL_GROWTH = 1.2, 0.55  # β of eqs. 3.58 and 3.60
_START_FRAMES = 20  # EM counts the Poisson start as this many frames of each mode
_NEVER = 1e-300  # keeps an impossible state out of quotients


def _two_sided(size: int, up: float, down: float) -> Floats:
    """Eq. 3.52, as a matrix from row to column."""
    steps = np.arange(size) - np.arange(size)[:, None]
    chances = np.where(steps > 0, up, down) ** np.abs(steps)
    return chances / chances.sum(1, keepdims=True)


def _one_sided(growth: float) -> Floats:
    """Eq. 3.59, over the amplitudes."""
    chances = growth ** np.arange(len(AMPLITUDES))
    return chances / chances.sum()


TUNING_MOVES = _two_sided(len(TUNINGS), _TUNING_DECAY, _TUNING_DECAY)
HELD_MOVES = np.kron(TUNING_MOVES, _two_sided(len(AMPLITUDES), _LOUDER_DECAY, _SOFTER_DECAY))
ONSET_AMPLITUDES, NULL_AMPLITUDES = _one_sided(_ONSET_GROWTH), _one_sided(_NULL_GROWTH)
_TO_TUNING = np.repeat(np.eye(len(TUNINGS)), len(AMPLITUDES), axis=0)


@dataclass(frozen=True)
class Likelihoods:
    """The likelihoods of some frames, each frame's up to a factor of its own. All are positive.

    Attributes:
        pitched: (frames, notes, tunings × amplitudes).
        unpitched: (frames, amplitudes).
    """

    pitched: Floats
    unpitched: Floats


def best_modes(likelihoods: Likelihoods, transitions: Floats) -> Integers:
    """The approximately likeliest mode of every frame (eqs. 3.77 to 3.79)."""
    pairs = filter_pairs(likelihoods, transitions, survivors_only=True)
    modes = np.empty(len(pairs), np.int64)
    mode = pairs[-1].sum(0).argmax()
    for t in reversed(range(len(pairs))):
        modes[t] = mode
        mode = pairs[t, :, mode].argmax()
    return modes


def reestimate(excerpts: list[Likelihoods], transitions: Floats, start: Floats) -> Floats:
    """The transitions after one round of EM (eqs. 3.84 and 3.85), shrunk towards ``start``.

    Later frames bear on a pair of modes only through the second, and not through the whole state.
    """
    counts = _START_FRAMES * start
    for likelihoods in excerpts:
        pairs = filter_pairs(likelihoods, transitions, survivors_only=False)
        smoothed = pairs[-1].sum(0)
        for pair in pairs[:0:-1]:
            both = pair / (pair.sum(0) + _NEVER) * smoothed
            counts += both
            smoothed = both.sum(1)
    return normalise(counts)


def filter_pairs(likelihoods: Likelihoods, transitions: Floats, *, survivors_only: bool) -> Floats:
    """For each frame, the posterior of the last mode (row) and this one, given the frames so far.

    With ``survivors_only`` each mode keeps just its best predecessor, and the state's posterior
    along that path: the approximation of eq. 3.74. A null frame is taken to come before the first.
    """
    frames, notes, _ = likelihoods.pitched.shape
    fresh = np.tile(ONSET_AMPLITUDES, len(TUNINGS)) / notes
    entering = np.empty((frames, MODES, len(TUNINGS)))  # the likelihood of a mode newly entered
    entering[:, PITCHED] = ((likelihoods.pitched.sum(1) * fresh) @ _TO_TUNING)[:, None]
    entering[:, [OT, CT]] = (likelihoods.unpitched @ ONSET_AMPLITUDES)[:, None, None]
    entering[:, NULL] = (likelihoods.unpitched @ NULL_AMPLITUDES)[:, None]

    # Posteriors jointly with the mode: of the tuning, and of the whole state in OP and CP.
    tunings = np.outer(np.arange(MODES) == NULL, np.full(len(TUNINGS), 1 / len(TUNINGS)))
    states = np.zeros((2, *likelihoods.pitched.shape[1:]))
    pairs = np.empty((frames, MODES, MODES))
    for t, pitched in enumerate(likelihoods.pitched):
        drifted, held = tunings @ TUNING_MOVES, states @ HELD_MOVES * pitched
        evidence = drifted @ entering[t].T
        evidence[PITCHED, CP] = held.sum((1, 2))
        weights = transitions
        if survivors_only:
            weights = weights * (np.arange(MODES)[:, None] == (weights * evidence).argmax(0))
        weights = weights / np.vdot(weights, evidence)
        pairs[t] = weights * evidence

        holding = weights[PITCHED, CP]
        weights[PITCHED, CP] = 0
        entered = weights.T @ drifted
        states = (entered[PITCHED] @ _TO_TUNING.T * fresh)[:, None] * pitched
        states[1] += holding[0] * held[0] + holding[1] * held[1]
        tunings = entered * entering[t]
        tunings[CP] = states[1].sum(0) @ _TO_TUNING
    return pairs


def smooth(pitched: Floats) -> Floats:
    """The posterior over (frames, notes, tunings) within one note's pitched region (eq. 3.79)."""
    posteriors = np.empty(pitched.shape)
    expected = np.tile(ONSET_AMPLITUDES, len(TUNINGS))
    for t, frame in enumerate(pitched):
        joint = expected * frame
        posteriors[t] = joint / joint.sum()
        expected = posteriors[t] @ HELD_MOVES
    for t in reversed(range(len(pitched) - 1)):
        posteriors[t] *= posteriors[t + 1] / (posteriors[t] @ HELD_MOVES + _NEVER) @ HELD_MOVES.T
    return posteriors @ _TO_TUNING
