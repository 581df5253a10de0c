"""Mains hum taken out of the bands, where it would otherwise be a long low note."""

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.hum import find_mains, steady_spectrum
from gpseg.poly.notes import bands

_TOP_HZ = 900  # up to here a band is a bin
_MARGIN = 1.3  # more than the steady level is taken, since hum beats with the noise under it
_REMNANT = 0.2  # of the hum's peak: a frame with nothing louder left held only hum


def without_hum(magnitudes: Floats) -> Floats:
    """(frames, bands), less the mains' harmonics if one of the first two sounds throughout."""
    centres_hz = bands.centres_hz()
    low_hz = centres_hz[centres_hz < _TOP_HZ]
    steady = steady_spectrum(magnitudes[::4, : len(low_hz)])
    mains_hz = find_mains(steady, low_hz[0], bands.BIN_HZ)
    if mains_hz is None:
        return magnitudes
    near = abs(low_hz - np.rint(low_hz / mains_hz) * mains_hz) < 3 * bands.BIN_HZ
    hum = np.pad(_MARGIN * steady * near, (0, len(centres_hz) - len(low_hz)))
    rest = np.sqrt(np.maximum(magnitudes**2 - hum**2, 0)).astype(np.float32)
    return rest * (rest.max(axis=1, keepdims=True) > _REMNANT * hum.max())
