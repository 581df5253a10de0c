"""Sparse decomposition and dictionary learning under Gamma noise (sections 4.1 and 4.2).

Arrays have one row a frame or an atom, so the model of the power spectra is
``codes @ atoms + floor``: the transpose of the paper's As, over a fixed noise floor. Every band
has d = 2 degrees of freedom, and a code s has the prior (s + ε)^-sparsity.
"""

import numpy as np

from gpseg.base import progress
from gpseg.dsp.arrays import Floats

_EPSILON = 1e-4  # of the prior: 40 dB under a loud partial
_LEAST_CODE = 1e-9  # a multiplicative update cannot leave zero
_UPDATES = 15  # of the codes, from their start
_STEP = 0.5  # the paper's η
_START_WEIGHT = 10.0  # the starting atoms count as this many frames of evidence


def energy(power: Floats, codes: Floats, atoms: Floats, floor: Floats, sparsity: float) -> float:
    """The divergence of eq. 10, plus the codes' negative log prior: what eq. 12 minimises."""
    ratio = power / (codes @ atoms + floor)
    divergence = np.sum(ratio - 1 - np.log(ratio), dtype=np.float64)
    return float(divergence + sparsity * np.sum(np.log1p(codes / _EPSILON), dtype=np.float64))


def update_codes(
    power: Floats, codes: Floats, atoms: Floats, floor: Floats, sparsity: float
) -> Floats:
    """One step of eq. 14."""
    inverse = 1 / (codes @ atoms + floor)
    pull = (power * inverse * inverse) @ atoms.T
    push = inverse @ atoms.T + sparsity / (codes + _EPSILON)
    return np.maximum(codes * pull / push, _LEAST_CODE)


def update_atoms(
    power: Floats, codes: Floats, atoms: Floats, floor: Floats, start: Floats
) -> Floats:
    """One step of eq. 16, not yet normalised, under a prior that is centred on ``start``.

    Left free, as in the paper, an atom takes in the notes that often sound with its own.
    """
    inverse = 1 / (codes @ atoms + floor)
    pull = codes.T @ (power * inverse * inverse) + _START_WEIGHT * start / atoms / atoms
    push = codes.T @ inverse + _START_WEIGHT / atoms
    return atoms * (pull / push) ** _STEP


def encode(power: Floats, atoms: Floats, floor: Floats, sparsity: float) -> Floats:
    """The codes of each frame: (frames, atoms)."""
    codes = (np.sqrt(power) @ np.sqrt(atoms).T) ** 2
    codes *= (power.sum(axis=1) / codes.sum(axis=1))[:, None]
    for _ in range(_UPDATES):
        codes = update_codes(power, codes, atoms, floor, sparsity)
    return codes


def learn(power: Floats, start: Floats, floor: Floats, sparsity: float, rounds: int) -> Floats:
    """Adapt atoms to the frames, by turns with their codes. Each atom sums to 1 (eq. 17)."""
    atoms, codes = start, encode(power, start, floor, sparsity)
    for _ in progress.track(range(rounds), rounds):
        atoms = update_atoms(power, codes, atoms, floor, start)
        totals = atoms.sum(axis=1)
        atoms = atoms / totals[:, None]
        codes = update_codes(power, codes * totals, atoms, floor, sparsity)
    return atoms
