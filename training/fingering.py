"""Fit the costs of a fingering to the strings that GuitarSet's players chose.

The model is a conditional random field in which the hand's position is hidden.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any
from unittest.mock import patch

import numpy as np

from gpseg.base.fields import TUNINGS, parse_strings
from gpseg.base.weights import load_weights
from gpseg.dsp.arrays import Floats, Integers
from gpseg.dsp.roll import Roll
from gpseg.notation.fingering import MOVE_CUES, STATE_CUES, finger, move_cues, steps_of
from training.corpus import Corpus
from training.folds import FOLDS, Folds, folds_of, may_fit, scored_in, sources
from training.report import print_means
from training.weights import named

STRINGS = parse_strings(TUNINGS["guitar"])
UPDATES = 1500
CHORDS = 30  # in each update
RATE = 0.2  # of AdaGrad


@dataclass(frozen=True, eq=False)
class Take:
    """One of GuitarSet's note lists. ``strings`` gives the player's string for each note."""

    player: str
    folds: Folds
    roll: Roll
    chords: list[list[int]]
    strings: Integers


def takes(corpus: Corpus) -> list[Take]:
    """The corpus's note lists, each in order of onset and cut into chords."""
    found = []
    for path in corpus.paths("scores/guitar", "*.notes.csv"):
        rows = np.genfromtxt(path, delimiter=",", skip_header=1)
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
        roll = Roll(rows[:, 0], rows[:, 1], np.rint(rows[:, 2]).astype(int), np.full(len(rows), 80))
        groups = np.split(np.arange(len(roll)), np.flatnonzero(np.diff(roll.chords())) + 1)
        player, folds = sources("scores/guitar", path)["guitarist"], folds_of("scores/guitar", path)
        found.append(
            Take(player, folds, roll, [g.tolist() for g in groups], rows[:, 3].astype(int))
        )
    return found


def gradient(take: Take, chords: list[list[int]], costs: Floats) -> Floats:
    """The gradient in ``costs`` of the negative log probability of the player's strings."""
    steps = steps_of(take.roll, chords, STRINGS)
    state_costs, move_costs = np.split(costs, [len(STATE_CUES)])
    cues = [move_cues(before.states, step) for before, step in pairwise(steps)]
    moves = [np.exp(-np.tensordot(move_costs, each, 1)) + 1e-30 for each in cues]
    free = [np.exp(-step.states.cues @ state_costs) for step in steps]
    true = []
    for odds, step, notes in zip(free, steps, chords, strict=True):
        right = (step.states.pitches[:, take.strings[notes] - 1] == take.roll.pitches[notes]).sum(1)
        true.append(odds * (right == right.max()))

    def expected(odds: list[Floats]) -> Floats:
        """The expected sum of each cue along a path, by the forward-backward algorithm."""
        forward = [odds[0] / odds[0].sum()]
        for move, each in zip(moves, odds[1:], strict=True):
            ahead = forward[-1] @ move * each
            forward.append(ahead / ahead.sum())
        belief = forward[-1]
        of_states, of_moves = belief @ steps[-1].states.cues, np.zeros(len(MOVE_CUES))
        for at in reversed(range(len(moves))):
            pairs = forward[at][:, None] * moves[at]
            pairs *= belief / pairs.sum(axis=0)
            belief = pairs.sum(axis=1)
            of_moves += np.tensordot(cues[at], pairs, 2)
            of_states += belief @ steps[at].states.cues
        return np.append(of_states, of_moves)

    return expected(true) - expected(free)


def fit_costs(some: Sequence[Take]) -> dict[str, Any]:
    """The tables of costs, by AdaGrad on runs of chords, averaged over its second half."""
    rng = np.random.default_rng(0)
    costs = np.zeros(len(STATE_CUES) + len(MOVE_CUES))
    squares, history = np.ones(len(costs)), []
    for number in rng.integers(len(some), size=UPDATES):
        take = some[number]
        first = rng.integers(max(len(take.chords) - CHORDS, 1))
        slope = gradient(take, take.chords[first : first + CHORDS], costs)
        squares += slope**2
        costs = costs - RATE * slope / np.sqrt(squares)
        history.append(costs)
    state, move = np.split(np.mean(history[UPDATES // 2 :], axis=0), [len(STATE_CUES)])
    return {"state": named(STATE_CUES, state, 2), "move": named(MOVE_CUES, move, 2)}


def right_share(take: Take) -> float:
    """The share of notes that the costs now loaded put on the player's string."""
    return float(np.mean(finger(take.roll, take.chords, STRINGS) == take.strings))


def fit(corpus: Corpus) -> dict[str, Any]:
    """Print each player's score under costs from other players and pieces, and fit to all."""
    every, rows = takes(corpus), []
    for fold in FOLDS:
        if not (scored := [take for take in every if scored_in(take.folds) == fold]):
            continue
        costs = fit_costs([take for take in every if may_fit(take.folds, fold)])
        with patch.dict(load_weights("fingering"), costs):
            rows += [(f"player {take.player}", [right_share(take)]) for take in scored]
    print_means("Fingering, held out", ["Right string"], rows)
    return fit_costs(every)
