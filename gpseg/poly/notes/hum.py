"""Mains hum, which would otherwise be a long low note."""

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.spectrogram import peaks
from gpseg.poly.notes import bands

_MAINS_HZ = (50, 60)
_TOLERANCE = 0.006  # the nearest semitones are 2 % away, and 0.7 % with A at 446 Hz
_TOP_HZ = 900  # up to here a band is a bin
_STEADY_QUANTILE = 0.15
_PROMINENCE = 3.0  # of a steady peak, over the median band
_MARGIN = 1.3  # more than the steady level is taken, since hum beats with the noise under it
_REMNANT = 0.2  # of the hum's peak: a frame with nothing louder left held only hum


def without_hum(magnitudes: Floats) -> Floats:
    """(frames, bands), less the mains' harmonics if one of the first two sounds throughout."""
    centres_hz = bands.centres_hz()
    low_hz = centres_hz[centres_hz < _TOP_HZ]
    steady = np.quantile(magnitudes[::4, : len(low_hz)], _STEADY_QUANTILE, axis=0)
    _, places, _ = peaks(steady[None], _PROMINENCE * float(np.median(steady)))
    steady_hz = low_hz[0] + places * bands.BIN_HZ
    for mains_hz in _MAINS_HZ:
        if (abs(steady_hz[:, None] / [mains_hz, 2 * mains_hz] - 1) < _TOLERANCE).any():
            near = abs(low_hz - np.rint(low_hz / mains_hz) * mains_hz) < 3 * bands.BIN_HZ
            hum = np.pad(_MARGIN * steady * near, (0, len(centres_hz) - len(low_hz)))
            rest = np.sqrt(np.maximum(magnitudes**2 - hum**2, 0)).astype(np.float32)
            return rest * (rest.max(axis=1, keepdims=True) > _REMNANT * hum.max())
    return magnitudes
