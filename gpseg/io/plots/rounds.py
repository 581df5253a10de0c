"""A picture of the binding search: the boundaries that each merge round leaves, and the energy."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gpseg.io.plots.picture import ACCENT, picture

_SHOWN_S = 30  # any more, and the boundaries run together


@dataclass(frozen=True)
class Round:
    """The segments' edges after a round, from the start of the excerpt, and the total energy."""

    edges_s: NDArray[np.float64]
    energy: float


def write_rounds(path: Path, rounds: Sequence[Round], start_s: float) -> None:
    """One row a round, from the starting blocks at the top."""
    end_s = min(rounds[0].edges_s[-1], _SHOWN_S)
    with picture(path, "Merge rounds", (12, 4.5)) as figure:
        edges, energies = figure.subplots(1, 2, sharey=True, width_ratios=(5, 1))
        for number, state in enumerate(rounds):
            shown = start_s + state.edges_s[state.edges_s <= end_s]
            edges.vlines(shown, number - 0.45, number + 0.45, color="#26456e", linewidth=0.6)
        edges.set(xlabel="time (s)", ylabel="round", ylim=(len(rounds) - 0.5, -0.5))
        edges.margins(x=0)
        edges.locator_params(axis="y", integer=True)
        excess = [state.energy - rounds[-1].energy for state in rounds]
        energies.plot(excess, range(len(rounds)), ".-", color=ACCENT)
        energies.set_xlabel("energy above the last")
        energies.locator_params(axis="x", nbins=2)
