"""The sound under a short window, which times attacks and shows the gaps between repeated notes."""

from dataclasses import dataclass

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.onsets import spectral_rise
from gpseg.dsp.running import running_mean
from gpseg.dsp.spectrogram import spectra
from gpseg.poly.notes import bands
from gpseg.sound import Signal

STEPS = 2  # short frames in one frame of the bands
STEP_S = bands.HOP_S / STEPS

_WINDOW = 768
_BIN_HZ = bands.RATE / _WINDOW
_EDGES = np.unique(np.geomspace(1, 7000 / _BIN_HZ, 60).astype(int))  # of broad bands, in bins
_FLOOR = 0.01  # of a loud frame's peak
_USUAL_STEPS = 50  # each side, over which the growth that is mere flutter is measured


@dataclass(frozen=True, eq=False)
class Attacks:
    """One row a step.

    Attributes:
        magnitudes: Of each bin. A loud frame peaks at 1.
        curve: How much more than usual the broad bands grow across the step, in nepers.
    """

    magnitudes: Floats
    curve: Floats

    def around(self, time_s: Floats, frequency_hz: Floats, reach: int) -> Floats:
        """(times, 2 × reach + 1 steps, frequencies): each time has its own row of frequencies."""
        steps = np.rint(time_s / STEP_S).astype(int)[:, None] + np.arange(-reach, reach + 1)
        bins = np.minimum(np.rint(frequency_hz / _BIN_HZ).astype(int), _EDGES[-1] - 1)
        return self.magnitudes[np.clip(steps, 0, len(self.curve) - 1)[:, :, None], bins[:, None]]


def measure_attacks(signal: Signal, frames: range) -> Attacks:
    steps = range(frames.start * STEPS, frames.stop * STEPS)
    magnitudes = np.abs(spectra(signal, steps, _WINDOW, bands.HOP // STEPS)[:, : _EDGES[-1]])
    magnitudes /= bands.loud_peak(magnitudes)
    broad = np.sqrt(np.add.reduceat(magnitudes**2, _EDGES[:-1], axis=1))
    growth = spectral_rise(broad, _FLOOR * bands.loud_peak(broad), back=1, ahead=1).mean(axis=1)
    usual = running_mean(growth, _USUAL_STEPS, _USUAL_STEPS)
    return Attacks(magnitudes, np.maximum(growth - usual, 0))
