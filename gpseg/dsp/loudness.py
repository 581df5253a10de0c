"""How loud a recording is where it sounds, so that a method can ignore its gain and its rests."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpseg.dsp.arrays import split
from gpseg.dsp.sound import Signal

_CHUNK = 4096  # frames in memory at once
_RANGE = 1e-5  # of power: a frame 50 dB under the loudest is a rest
_CLICK_FRAMES = 3  # this many of the loudest frames may be a click


@dataclass(frozen=True)
class Loudness:
    """The variance of the loud frames, and the numbers of the frames that are not rests."""

    power: float
    sounding: NDArray[np.int64]

    def sample(self, count: int) -> list[int]:
        """Up to ``count`` of the sounding frames, evenly spread."""
        count = min(count, len(self.sounding))
        middles = (np.arange(count) + 0.5) * len(self.sounding) / max(count, 1)
        return self.sounding[middles.astype(int)].tolist()


def measure_loudness(signal: Signal, hop: int) -> Loudness:
    """Frame n is the ``hop`` samples from n × ``hop``. A last part of a frame is left out."""
    count = len(signal) // hop
    powers = np.zeros(count)
    for frames in split(range(count), _CHUNK):
        samples = signal.read(frames.start * hop, frames.stop * hop).reshape(-1, hop)
        powers[frames] = samples.var(axis=1, dtype=np.float64)
    if not powers.any():
        return Loudness(0.0, np.empty(0, np.int64))
    loudest = np.sort(powers[powers > 0])[-_CLICK_FRAMES - 1 :][0]
    sounding = np.flatnonzero(powers > _RANGE * loudest)
    return Loudness(float(np.quantile(powers[sounding], 0.9)), sounding)
