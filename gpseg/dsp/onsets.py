"""Spectral flux: how much each band of a spectrogram rises, which is the usual sign of an onset."""

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.running import running_max, shifted


def spectral_rise(
    magnitudes: Floats,
    floor: Floats | float,
    *,
    back: int,
    ahead: int = 0,
    memory: int = 1,
    spread: int = 0,
) -> Floats:
    """The growth of each of (frames, bands), in nepers. A fall counts as 0.

    Args:
        floor: Added to both sides of each ratio, so that a faint band cannot rise much.
        back: Growth is measured from this many frames before each frame,
        ahead: to this many after it.
        memory: The earlier side is the greatest of this many frames, so that the pulses of a low
            note are no rise.
        spread: It is also the greatest of this many bands each way, so that vibrato is none.
    """
    past = running_max(magnitudes, memory - 1, 0) if memory > 1 else magnitudes
    past = running_max(past.T, spread, spread).T if spread else past
    now = shifted(magnitudes, ahead) if ahead else magnitudes
    return np.log(np.maximum((now + floor) / (shifted(past, -back) + floor), 1))
