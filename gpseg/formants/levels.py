"""Each frame's intensity, and the closures of stops.

The voice runs on behind a closed mouth, and a low murmur comes through the throat's walls. It has a
pitch but no formants. It is told from a vowel by how far it lies below the nearest loud sound, both
as a whole and above the murmur's band. A close vowel after an open one falls only in the second.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gpseg.base.threads import thread_map
from gpseg.dsp.arrays import Floats, Mask, split, true_runs
from gpseg.dsp.running import running_max
from gpseg.dsp.sound import Signal
from gpseg.formants.model import HOP, RATE

_CHUNK_FRAMES = 1000
_WINDOW = np.hanning(512)  # 32 ms
_SILENCE_DB = -200
_MURMUR_HZ, _TOP_HZ = 800, 4000

_NEAR_FRAMES = 15  # on either side, where the loud sound is sought
_WHOLE_FALL_DB, _UPPER_FALL_DB = 8, 22
_MUFFLED_DB = 12  # in a closure, the upper level is at least this far below the whole
_FEWEST_FRAMES = 3  # of voice after a closure; less is the burst of its release


class Levels(NamedTuple):
    """Each frame's mean square in decibels: the whole, and the part above a closure's murmur."""

    intensity_db: Floats
    upper_db: Floats


def measure_levels(signal: Signal) -> Levels:
    """The levels of a signal at `RATE`. Frame ``i`` is centred on sample ``i * HOP``."""
    chunks = split(range(len(signal) // HOP + 1), _CHUNK_FRAMES)
    return Levels(*np.concatenate(list(thread_map(partial(_levels, signal), chunks)), axis=1))


def outside_closures(f0_hz: Floats, levels: Levels) -> Mask:
    """Which frames are voiced with the mouth open."""
    is_voiced = np.isfinite(f0_hz)
    is_closed = levels.upper_db < levels.intensity_db - _MUFFLED_DB
    for level_db, fall_db in zip(levels, (_WHOLE_FALL_DB, _UPPER_FALL_DB), strict=True):
        voiced_db = np.where(is_voiced, level_db, _SILENCE_DB)
        loud_db = running_max(voiced_db, _NEAR_FRAMES, _NEAR_FRAMES)
        is_closed &= level_db < loud_db - fall_db
    is_open = is_voiced & ~is_closed
    for first, stop in true_runs(is_open):
        is_open[first:stop] = stop - first >= _FEWEST_FRAMES or not is_closed[first - 1]
    return is_open


def _levels(signal: Signal, frames: range) -> Floats:
    size = len(_WINDOW)
    samples = signal.read(frames[0] * HOP - size // 2, frames[-1] * HOP + size // 2)
    stretches = sliding_window_view(samples.astype(np.float64), size)[::HOP]
    centred = stretches - (stretches @ _WINDOW / _WINDOW.sum())[:, None]
    power = abs(np.fft.rfft(centred * _WINDOW)) ** 2 * (2 / size / (_WINDOW @ _WINDOW))
    hz = np.fft.rfftfreq(size, 1 / RATE)
    sums = power.sum(axis=1), power[:, (hz > _MURMUR_HZ) & (hz < _TOP_HZ)].sum(axis=1)
    return 10 * np.log10(np.array(sums) + 10 ** (_SILENCE_DB / 10))
