"""A recording without mains hum, loud clicks, or the ripple of a resampled offset."""

from bisect import bisect_left

import numpy as np

from gpseg.dsp.clicks import find_clicks
from gpseg.dsp.sound import Samples, Signal
from gpseg.mono.hum import find_hum

_PROBES, _PROBE_SAMPLES = 25, 512  # the stretches on which a constant signal is recognised
_RIPPLE = 1e-4  # well above the most that resampling makes a constant vary, as a share of it


class Cleaned:
    """A signal whose faults are found once, and subtracted as it is read."""

    def __init__(self, signal: Signal) -> None:
        self.rate = signal.rate
        self._signal = signal
        self._hum = find_hum(signal)
        self._clicks = list(find_clicks(signal))
        self._offset = _bare_offset(signal)

    def __len__(self) -> int:
        return len(self._signal)

    def read(self, start: int, stop: int) -> Samples:
        samples = self._signal.read(start, stop)
        inside = samples[max(-start, 0) : max(len(self) - start, 0)]
        start = max(start, 0)
        stop = start + len(inside)
        if self._hum:
            inside -= self._hum.read(start, stop)
        nearest = bisect_left(self._clicks, start, key=lambda click: click[0] + len(click[1]))
        for first, click in self._clicks[nearest:]:
            if first >= stop:
                break
            part = click[max(start - first, 0) : stop - first]
            inside[max(first - start, 0) :][: len(part)] -= part
        if self._offset:
            inside -= self._offset
            inside[np.abs(inside) < _RIPPLE * abs(self._offset)] = 0
        return samples


def _bare_offset(signal: Signal) -> float:
    """The level of a stretch that holds nothing but an offset and its ripple, or else 0."""
    for start in range(0, len(signal), len(signal) // _PROBES + 1):
        probe = signal.read(start, start + _PROBE_SAMPLES)
        if np.ptp(probe) < _RIPPLE * abs(probe[0]):
            return float(probe.mean())
    return 0.0
