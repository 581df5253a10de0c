"""Named cues, and their sums under the weights in ``gpseg/weights/bass.json``."""

from collections.abc import Mapping

import numpy as np

from gpseg.dsp.arrays import Floats

Cues = dict[str, Floats]  # arrays that broadcast together
Weights = Mapping[str, Mapping[str, float]]  # for each decision, the weight of each of its cues


def weighted_sum(cues: Cues, weights: Mapping[str, float]) -> Floats:
    """The log odds that the cues give."""
    total = np.zeros(np.broadcast_shapes(*{cue.shape for cue in cues.values()}), np.float32)
    for name, cue in cues.items():
        total += weights[name] * cue
    return total
