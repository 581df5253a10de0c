"""The trained method's weights, which `training.network` fits."""

from dataclasses import dataclass
from functools import cache

from gpseg.base.weights import load_arrays, load_weights
from gpseg.poly.notes.weights import Table
from gpseg.poly.trained.network import Network


@dataclass(frozen=True)
class TrainedWeights:
    """The contents of ``gpseg/weights/network.npz`` and ``network.json``.

    Attributes:
        rough: The rough weighing that proposed the candidates on which the network was trained.
        caution: The log odds by which the method is too sure of notes that it was not fitted on.
    """

    network: Network
    rough: Table
    caution: float


@cache
def shipped() -> TrainedWeights:
    """The weights that come with gpseg."""
    return TrainedWeights(Network(**load_arrays("network")), **load_weights("network"))
