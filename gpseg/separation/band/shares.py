"""Each source's share of each cell of a passage: the gains of its Wiener filter."""

from collections.abc import Mapping, Sequence

import numpy as np

from gpseg.dsp.arrays import TINY, Floats, Integers
from gpseg.dsp.odds import Cues
from gpseg.dsp.running import running_mean
from gpseg.separation.band.cues import first_cues, plain_cues
from gpseg.separation.band.models import SOURCES, model_cues
from gpseg.separation.band.passage import Passage

REGISTERS_HZ = (0, 65, 110, 180, 300, 550, 1100, 2200, 4400)  # each has weights of its own

# By cue, source and register: what a cue adds to the log of that source's variance over the rest's.
Weights = Mapping[str, Mapping[str, Mapping[str, float]]]

_RUN_FRAMES = 32  # whose cues stay in the processor's cache while they are weighed
_SIDE_ROUNDS, _SIDE_COLUMNS = 3, 12  # a source is taken to be equally wide over so many, each way


def middle_shares(passage: Passage, rounds: Sequence[Weights]) -> Floats:
    """The shares of the middle channel, as (`SOURCES`, frames, columns). They sum to 1."""
    plain = plain_cues(passage)
    shares = weighed(passage, plain | first_cues(passage), rounds[0])
    for weights in rounds[1:]:
        shares = weighed(passage, plain | model_cues(passage, shares), weights)
    return shares


def side_shares(passage: Passage, shares: Floats) -> Floats:
    """The shares of the other channels, given the middle's. How wide each source is, is fitted."""
    sides = np.sqrt(passage.sides[::2])
    sources = shares[:, ::2] * np.sqrt(passage.middle[::2])
    totals = running_mean(sources.sum(axis=1).T, _SIDE_COLUMNS, _SIDE_COLUMNS).T + TINY
    widths: Floats = np.ones((len(shares), 1, shares.shape[2]), np.float32)
    for _ in range(_SIDE_ROUNDS):
        ratios = sides / ((widths * sources).sum(axis=0) + TINY)
        taken = widths[:, 0] * (sources * ratios).sum(axis=1)
        widths = (running_mean(taken.T, _SIDE_COLUMNS, _SIDE_COLUMNS).T / totals)[:, None] + 1e-4
    variances = shares * widths**2
    return variances / variances.sum(axis=0)


def weighed(passage: Passage, cues: Cues, weights: Weights) -> Floats:
    """The shares that some cues give. A source that does not play in the passage gets none."""
    shape = passage.magnitudes.shape
    table = [[list(weights[name][source].values()) for name in weights] for source in SOURCES[:-1]]
    by_column = np.array(table, np.float32).take(registers_of(passage.hz), axis=2)
    whole = [np.broadcast_to(cues[name], shape) for name in weights]
    variances = np.ones((len(SOURCES), *shape), np.float32)
    for first in range(0, shape[0], _RUN_FRAMES):
        run = slice(first, first + _RUN_FRAMES)
        stacked = np.stack([cue[run] for cue in whole], axis=1, dtype=np.float32)
        variances[:-1, run] = np.exp(np.einsum("skc,tkc->stc", by_column, stacked).clip(-20, 20))
    variances[~passage.is_playing] = 0
    return variances / variances.sum(axis=0)


def registers_of(hz: Floats) -> Integers:
    """The place of each frequency's register among `REGISTERS_HZ`."""
    return np.searchsorted(REGISTERS_HZ, hz, side="right") - 1
