"""The trained method's hazard of a note's ending: a small perceptron on the default's cues."""

from dataclasses import dataclass

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.poly.notes.cues.ending import Cues
from gpseg.poly.notes.ends import Judge, weighted_sum

_SUM_SHARE = 0.25  # the default's sum steadies the network; set by trial


@dataclass(frozen=True, eq=False)
class EndNetwork:
    """The contents of ``gpseg/weights/ends.npz``. Each matrix is (outputs, inputs)."""

    first: Floats
    first_bias: Floats
    second: Floats
    second_bias: Floats
    last: Floats
    last_bias: Floats

    def log_odds(self, inputs: Floats) -> Floats:
        """One for each of (cues, frames)."""
        first = (self.first @ inputs + self.first_bias).clip(0)
        second = (self.second @ first + self.second_bias).clip(0)
        return (self.last @ second + self.last_bias)[0]

    def judge(self, cues: Cues, summed: Judge = weighted_sum) -> Floats:
        """The trained method's `Judge`."""
        usual = summed(cues)
        own = self.log_odds(inputs_of(cues)).reshape(usual.shape)
        return own + _SUM_SHARE * (usual - own)


def inputs_of(cues: Cues) -> Floats:
    """The cues as one array of (cues, frames of all the notes)."""
    return np.stack(np.broadcast_arrays(*cues.values())).reshape(len(cues), -1)
