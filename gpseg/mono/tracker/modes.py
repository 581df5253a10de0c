"""The five modes and the grammar of their succession (Thornburg, sections 3.5.1 and 3.6.2)."""

import numpy as np

from gpseg.dsp.arrays import Floats

# The onset of a transient or of a pitch, the continuation of each, and nothing.
MODES = 5
OT, OP, CT, CP, NULL = range(MODES)
PITCHED = [OP, CP]

# Eq. 3.47, with the null frame after a null frame that it omits and table 3.2 has.
GRAMMAR = np.array(
    [
        [0, 0, 1, 1, 0],
        [0, 0, 0, 1, 1],
        [0, 0, 1, 1, 0],
        [1, 1, 0, 1, 1],
        [1, 1, 0, 0, 1],
    ],
    dtype=bool,
)

_SPURIOUS = np.zeros((MODES, MODES))  # a transient that comes to nothing
_SPURIOUS[OT, NULL] = _SPURIOUS[CT, [OT, OP, NULL]] = 1e-3

_MEAN_LENGTHS_S = (0.023, 0.58, 0.348)  # of transient, pitched and null regions (section 3.9.2)


def poisson_start(hop_s: float) -> Floats:
    """Table 3.2: the transitions if regions follow in a cycle, with exponential lengths.

    A frame takes the mode of its last region. Regions are counted on from the present note's
    transient to the next note's pitch, so that a new note can be told from the same one.
    """
    rates = hop_s / np.resize(_MEAN_LENGTHS_S, 6)
    rates[-1] = 0
    generator = np.diag(-rates) + np.diag(rates[:-1], 1)
    halvings = 20
    passage = np.linalg.matrix_power(np.eye(6) + generator / 2**halvings, 2**halvings)
    regions, modes = [0, 1, 0, 1, 2], [CT, CP, NULL, OT, OP]
    chances = np.zeros((MODES, MODES))
    chances[:, modes] = passage[regions, :MODES]
    return normalise(chances)


def normalise(counts: Floats) -> Floats:
    """The M step (eq. 3.85). Transitions outside the grammar keep their small, fixed chance."""
    free = counts * GRAMMAR
    return _SPURIOUS + (1 - _SPURIOUS.sum(1, keepdims=True)) * free / free.sum(1, keepdims=True)
