"""Weights under which a softmax of cues gives the Wiener filter of least squared error."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from gpseg.dsp.arrays import Floats, Integers

# Set by trial: the precisions of a weight, and of its step from one register to the next.
_RIDGE, _SMOOTHNESS = 2e-4, 8e-3
_STEPS = 40


@dataclass(frozen=True, eq=False)
class Cells:
    """A sample of a spectrogram's cells, which lie along the last axis of each array.

    Attributes:
        cues: (cues, cells).
        targets: (sources, cells): the share of each cell that is in phase with each source.
        importances: (sources, cells): the cost of an error of 1. It is 0 if the source is absent.
    """

    cues: Floats
    targets: Floats
    importances: Floats
    registers: Integers


def least_squares_shares(samples: Sequence[Cells], register_count: int) -> Floats:
    """The (registers, sources, cues) weights that minimise the mean error of the samples."""
    every = zip(*(vars(cells).values() for cells in samples), strict=True)
    *arrays, registers = (np.concatenate(each, axis=-1) for each in every)
    groups = [[a.compress(registers == n, axis=1) for a in arrays] for n in range(register_count)]
    (cue_count, _), (source_count, _) = arrays[0].shape, arrays[1].shape
    # The search moves in coordinates in which the cues are uncorrelated, and so needs few steps.
    curvatures = [(x * w.mean(axis=0)) @ x.T / (10 * len(samples)) for x, _, w in groups]
    priors = (_RIDGE + _SMOOTHNESS) * np.eye(cue_count)
    whitening = np.linalg.inv(np.linalg.cholesky(curvatures + priors))
    shape = register_count, source_count, cue_count

    def cost(point: Floats) -> tuple[float, Floats]:
        weights = point.reshape(shape) @ whitening
        steps = np.diff(weights, axis=0)
        total = (_RIDGE * np.sum(weights**2) + _SMOOTHNESS * np.sum(steps**2)) / 2
        slope = _RIDGE * weights - _SMOOTHNESS * np.diff(steps, axis=0, prepend=0, append=0)
        for n, (cues, targets, importances) in enumerate(groups):
            logs = weights[n].astype(np.float32) @ cues
            shares = np.exp((logs - logs.max(axis=0)).clip(-30)) * (importances > 0)
            shares /= shares.sum(axis=0)
            pulls = importances * (shares - targets) / len(samples)
            total += np.sum(pulls * (shares - targets), dtype=float)
            pulls *= 2 * shares
            slope[n] += (pulls - shares * pulls.sum(axis=0)) @ cues.T
        return total, (slope @ whitening.swapaxes(1, 2)).ravel()

    start = np.zeros(np.prod(shape))
    found = minimize(cost, start, jac=True, method="L-BFGS-B", options={"maxiter": _STEPS})
    return found.x.reshape(shape) @ whitening
