"""The thesis's dynamic program (eqs. 31 and 33), pruned without loss and fed a chunk at a time.

A candidate is a possible start of the last segment under one model. With log amplitude θ, its ``n``
samples with sum of squares ``S`` cost ``n (θ - 1) + S exp(-θ)``, and what comes later adds the same
to every candidate of that model. So a candidate can win only at a θ where it beats every later
one. It keeps the interval of such θ, and is dropped when that is empty. This is the functional
pruning of Maidstone, Hocking, Rigaill and Fearnhead (2017); it also thins long notes and silences.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numba import njit

from gpseg.dsp.arrays import Floats, Integers, Mask

_TIE = 1e-7  # energies this close are equal, as all are in digital silence

# The columns of a candidate: its model, the row in the history of the segment before it, the energy
# at its start, n, S, and the ends of its interval of θ. A row of the history, which is a finished
# segment, has the first two and then its length.
_COLUMNS = 7
_MODEL, _BEFORE, _ENTRY, _COUNT, _SQUARES, _LOW, _HIGH = range(_COLUMNS)
_NONE = -1


@dataclass(frozen=True)
class Segmentation:
    """The least energy, and its segments as (first sample, sample after the last, model)."""

    energy: float
    segments: list[tuple[int, int, int]]


def segment(chunks: Iterable[tuple[Floats, Floats]], costs: Floats, jumps: Floats) -> Segmentation:
    """Minimise the sum over segments of ``(n + 1) log(S / (n + 1))``, its cost and its jump.

    Args:
        chunks: For successive runs of blocks, the samples in each block, and its positive sum of
            squares under each model: (blocks,) and (blocks, models).
        costs: Of a segment, by model.
        jumps: Of each model (column) after each model (row). The first segment pays none.
    """
    models = len(costs)
    candidates = np.zeros((models, _COLUMNS))
    candidates[:, _MODEL] = range(models)
    candidates[:, _BEFORE], candidates[:, _ENTRY] = _NONE, costs
    candidates[:, _LOW], candidates[:, _HIGH] = -np.inf, np.inf
    history = np.empty((0, 3), np.int64)  # rows of model, the row before, and length
    energies = np.zeros(models)
    for counts, squares in chunks:
        history = _forget(history, candidates)
        known = len(history)
        history = np.vstack([history, np.empty((squares.size, 3), np.int64)])
        candidates = _advance(candidates, history, known, energies, counts, squares, costs, jumps)
    if not len(history):
        return Segmentation(0.0, [])

    rows, row = [], len(history) - models + int(energies.argmin())
    while row != _NONE:
        rows.append(row)
        row = history[row, _BEFORE]
    chosen, _, lengths = history[rows[::-1]].T
    stops = np.cumsum(lengths)
    segments = zip((stops - lengths).tolist(), stops.tolist(), chosen.tolist(), strict=True)
    return Segmentation(float(energies.min()), list(segments))


def _forget(history: Integers, candidates: Floats) -> Integers:
    """Keep only the segments that some candidate follows, and renumber the candidates' links."""
    links = candidates[:, _BEFORE].astype(np.int64)
    needed = _ancestors(history, links)
    numbers = np.append(np.cumsum(needed) - 1, _NONE)
    history = history[needed]
    history[:, _BEFORE], candidates[:, _BEFORE] = numbers[history[:, _BEFORE]], numbers[links]
    return history


@njit(cache=True, nogil=True)
def _ancestors(history: Integers, rows: Integers) -> Mask:
    """Which rows of the history are those given, or come before one of them."""
    found = np.zeros(len(history), np.bool_)
    for row in rows:
        while row != _NONE and not found[row]:
            found[row] = True
            row = history[row, _BEFORE]
    return found


@njit(cache=True, nogil=True)
def _advance(
    candidates: Floats,
    history: Integers,
    row: int,
    energies: Floats,
    counts: Floats,
    squares: Floats,
    costs: Floats,
    jumps: Floats,
) -> Floats:
    """Take in some blocks, and return the candidates that are left.

    Each block adds each model's best last segment to ``history``, from ``row`` on. The energies of
    the last block's, which are the thesis's M(t, j), are left in ``energies``.
    """
    models, live = len(costs), len(candidates)
    widest = jumps.max()
    entries, sources = np.empty(models), np.empty(models, np.int64)
    for block in range(len(counts)):
        energies[:] = np.inf
        for i in range(live):
            c, model = candidates[i], int(candidates[i, _MODEL])
            c[_COUNT] += counts[block]
            c[_SQUARES] += squares[block, model]
            energy = c[_ENTRY] + (c[_COUNT] + 1) * np.log(c[_SQUARES] / (c[_COUNT] + 1))
            if energy < energies[model]:
                energies[model], ending = energy, history[row + model]
                ending[0], ending[1], ending[2] = model, int(c[_BEFORE]), int(c[_COUNT])
        _enter(energies, costs, jumps, widest, entries, sources)

        has_room = live + models <= len(candidates)
        pool = candidates if has_room else np.empty((2 * live + models, _COLUMNS))
        kept = 0
        for i in range(live):
            if _can_win(candidates[i], entries[int(candidates[i, _MODEL])]):
                for column in range(_COLUMNS):
                    pool[kept, column] = candidates[i, column]
                kept += 1
        for model in range(models):
            c = pool[kept + model]
            c[_MODEL], c[_BEFORE], c[_ENTRY] = model, row + sources[model], entries[model]
            c[_COUNT], c[_SQUARES], c[_LOW], c[_HIGH] = 0.0, 0.0, -np.inf, np.inf
        candidates, live, row = pool, kept + models, row + models
    return candidates[:live]


@njit(cache=True, nogil=True)
def _enter(
    energies: Floats,
    costs: Floats,
    jumps: Floats,
    widest: float,
    entries: Floats,
    sources: Integers,
) -> None:
    """The least energy at which each model can begin now, and the model that it then follows."""
    entries[:] = np.inf
    hopeless = energies.min() + widest
    for before in range(len(costs)):
        if energies[before] > hopeless:
            continue
        for model in range(len(costs)):
            entry = energies[before] + jumps[before, model] + costs[model]
            if entry < entries[model]:
                entries[model], sources[model] = entry, before


@njit(cache=True, nogil=True)
def _can_win(c: Floats, rival: float) -> bool:
    """Narrow a candidate's interval to where it beats one that begins now, at energy ``rival``.

    At ``u`` from its best θ it loses ``n (u + exp(-u) - 1)``. The bounds on ``u`` err outwards.
    """
    best = np.log(c[_SQUARES] / c[_COUNT])
    margin = rival - c[_ENTRY] - c[_COUNT] * best
    if margin <= _TIE:
        return False
    slack = margin / c[_COUNT]
    reach = np.sqrt(2 * slack)
    c[_LOW], c[_HIGH] = max(c[_LOW], best - reach), min(c[_HIGH], best + reach + slack)
    return c[_LOW] <= c[_HIGH]
