"""A perceptron with two hidden layers, in NumPy."""

from dataclasses import dataclass

import numpy as np

from gpseg.dsp.arrays import Floats


@dataclass(frozen=True, eq=False)
class Network:
    """Each matrix is (inputs, outputs), and the first layer's inputs are standardised.

    The first layer is in two parts, so that what it makes of the sound is worked out only once
    however often the neighbours' verdicts change.
    """

    sound_mean: Floats
    sound_scale: Floats
    sound: Floats
    neighbours: Floats
    first_bias: Floats
    second: Floats
    second_bias: Floats
    last: Floats
    last_bias: Floats

    def hear(self, sound_inputs: Floats) -> Floats:
        """The sound's part of the first layer."""
        return (sound_inputs - self.sound_mean) / self.sound_scale @ self.sound + self.first_bias

    def outputs(self, heard: Floats, neighbour_inputs: Floats) -> Floats:
        """Rows of a note's log odds, its onset's delay in frames, and its log length in frames."""
        first = np.maximum(heard + neighbour_inputs @ self.neighbours, 0)
        second = np.maximum(first @ self.second + self.second_bias, 0)
        return (second @ self.last + self.last_bias).T
