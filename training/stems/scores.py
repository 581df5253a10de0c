"""How near a separated sound is to the true one."""

import numpy as np

from gpseg.dsp.arrays import Floats


def sdr_db(truth: Floats, found: Floats) -> float:
    """The scale-invariant signal-to-distortion ratio (Le Roux and others, 2019)."""
    target = truth * np.sum(found * truth) / np.sum(truth**2)
    return float(
        10 * np.log10((np.sum(target**2) + 1e-12) / (np.sum((found - target) ** 2) + 1e-9))
    )
