"""Fit the costs of a fingering to GuitarSet's strings, and score them on each held-out player.

``python -m benchmarks.fingering CORPUS`` rewrites gpseg/notation/fingering_costs.py. The model is a
conditional random field in which the hand's position is hidden.
"""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.rhythm_material import roll_of
from benchmarks.rhythm_weights import write_tables
from gpseg.base.fields import TUNINGS, parse_strings
from gpseg.dsp.arrays import Floats, Integers
from gpseg.dsp.roll import Roll
from gpseg.notation import fingering_costs
from gpseg.notation.fingering import MOVE_CUES, STATE_CUES, finger, move_cues, steps_of
from training.report import print_table

STRINGS = parse_strings(TUNINGS["guitar"])
UPDATES = 500
CHORDS = 30  # in each update
RATE = 0.5  # of AdaGrad


@dataclass(frozen=True, eq=False)
class Take:
    """One of GuitarSet's note lists. ``strings`` gives the player's string for each note."""

    player: str
    roll: Roll
    chords: list[list[int]]
    strings: Integers


def takes(corpus: Path) -> list[Take]:
    found = []
    for path in sorted((corpus / "scores" / "guitar").glob("*.notes.csv")):
        rows = np.genfromtxt(path, delimiter=",", skip_header=1)
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
        roll = roll_of(rows)
        groups = np.split(np.arange(len(roll)), np.flatnonzero(np.diff(roll.chords())) + 1)
        found.append(
            Take(path.name[:2], roll, [g.tolist() for g in groups], rows[:, 3].astype(int))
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


def fit(some: Sequence[Take]) -> dict[str, Any]:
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
    mean = iter(np.mean(history[UPDATES // 2 :], axis=0).round(2).tolist())
    return {
        "STATE": {cue: next(mean) for cue in STATE_CUES},
        "MOVE": {cue: next(mean) for cue in MOVE_CUES},
    }


def main(corpus: Path) -> None:
    every, rows = takes(corpus), []
    for player in sorted({take.player for take in every}):
        own = [take for take in every if take.player == player]
        with patch.multiple(fingering_costs, **fit([t for t in every if t not in own])):
            right = [np.mean(finger(t.roll, t.chords, STRINGS) == t.strings) for t in own]
        rows.append((player, len(own), float(np.mean(right))))
    print_table("Held out by player", ("Player", "Takes", "Right string"), rows)
    write_tables(fingering_costs, fit(every))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
