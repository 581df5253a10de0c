"""A second network's verdicts on the candidates of a dense mix."""

from functools import cache

import numpy as np

from gpseg.base.weights import load_arrays
from gpseg.dsp.arrays import Floats
from gpseg.poly.dense import evidence
from gpseg.poly.dense.band import Band
from gpseg.poly.dense.band_cues import BandContext
from gpseg.poly.dense.evidence import FULL, DenseWeights
from gpseg.poly.notes.chunk import Chunk
from gpseg.poly.notes.evidence import Verdicts, traits_of, values
from gpseg.poly.trained.inputs import sound_inputs
from gpseg.poly.trained.network import Network
from gpseg.poly.trained.passes import network_verdicts


@cache
def shipped() -> Network:
    """The network for dense mixes that comes with gpseg."""
    return Network(**load_arrays("dense_network"))


def weigh(
    chunk: Chunk, band: Band, network: Network | None = None, sums: DenseWeights | None = None
) -> Verdicts:
    """The chunk's candidates. The network takes over from the weighted sums before the last."""
    sums = sums or evidence.shipped()
    found = evidence.believed(chunk, band, sums.but_last())
    log_odds, time_s, log_length = network_verdicts(
        found, network or shipped(), dense_inputs(found), FULL, sums.passes[-1]
    )
    return evidence.verdicts(found, log_odds, time_s, np.c_[traits_of(found), log_length])


def dense_inputs(found: BandContext) -> Floats:
    """(candidates, inputs): those of the first network, and then the cues of the weighted sums."""
    return np.hstack([sound_inputs(found), values(FULL, found)], dtype=np.float32)
