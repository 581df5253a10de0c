"""The sound under a short window, which times attacks and shows the gaps between repeated notes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gpseg.dsp.arrays import TINY, Floats, Integers
from gpseg.dsp.onsets import spectral_rise
from gpseg.dsp.running import running_mean
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import spectra
from gpseg.poly.notes import bands

STEPS = 2  # short frames in one frame of the bands
STEP_S = bands.HOP_S / STEPS
DEEPEST = 0.005  # of a loud frame's peak: the floor of levels

_REACH = 11  # steps each side of an onset that a close-up holds
_WINDOW = 768
_BIN_HZ = bands.RATE / _WINDOW
_EDGES = np.unique(np.geomspace(1, 7000 / _BIN_HZ, 60).astype(int))  # of broad bands, in bins
_BROAD = np.diff(np.arange(_EDGES[-1])[:, None] < _EDGES).astype(np.float32)  # (bins, those bands)
_VALLEYS_HZ = (-4 * _BIN_HZ, 4 * _BIN_HZ)  # from a partial to well clear of its main lobe
_FLOOR = 0.01  # of a loud frame's peak
_USUAL_STEPS = 50  # each side, over which the growth that is mere flutter is measured


@dataclass(frozen=True, eq=False)
class CloseUp:
    """The short spectra at some frequencies, around some times. Steps count from each time.

    Attributes:
        spectra: (times, steps from -`_REACH` to `_REACH`, frequencies).
    """

    spectra: NDArray[np.complex64]

    def magnitudes(self, first: int, last: int) -> Floats:
        """(times, those steps, frequencies)."""
        return self._magnitudes[:, _REACH + first : _REACH + last + 1]

    def levels(self, first: int, last: int) -> Floats:
        """The same in nepers, with a floor."""
        return self._levels[:, _REACH + first : _REACH + last + 1]

    def error(self, step: int, lag: int) -> Floats:
        """(times, frequencies): how far a step is from a steady sinusoid through two earlier ones.

        Those are ``lag`` and twice ``lag`` steps before it. This is the complex-domain deviation
        of Duxbury and others (2003).
        """
        first, second, third = (self.spectra[:, _REACH + step - n * lag] for n in (2, 1, 0))
        turn = second * first.conj()
        return abs(third - second * turn / (abs(turn) + TINY))

    @cached_property
    def _magnitudes(self) -> Floats:
        return abs(self.spectra)

    @cached_property
    def _levels(self) -> Floats:
        return np.log(self._magnitudes + DEEPEST)


@dataclass(frozen=True, eq=False)
class Attacks:
    """One row a step.

    Attributes:
        spectra: The bins, scaled so that a loud frame peaks at 1.
        curve: The spectral flux: how much more than usual the broad bands grow, in nepers.
    """

    spectra: NDArray[np.complex64]
    curve: Floats

    def around(self, time_s: Floats, frequency_hz: Floats) -> CloseUp:
        """Each time has its own row of frequencies."""
        return CloseUp(self._patches(time_s, np.arange(-_REACH, _REACH + 1), frequency_hz))

    def beside(self, time_s: Floats, frequency_hz: Floats) -> Floats:
        """(times, frequencies): the noise in the lower of the valleys beside each, at each time."""
        sides = (self._patches(time_s, np.arange(3), frequency_hz + hz) for hz in _VALLEYS_HZ)
        return np.minimum(*(abs(side).mean(axis=1) for side in sides))

    def _patches(self, time_s: Floats, steps: Integers, hz: Floats) -> NDArray[np.complex64]:
        count, width = self.spectra.shape
        rows = np.clip(np.rint(time_s / STEP_S).astype(int)[:, None] + steps, 0, count - 1) * width
        bins = np.clip(np.rint(hz / _BIN_HZ).astype(int), 0, _EDGES[-1] - 1)
        return self.spectra.take(rows[:, :, None] + bins[:, None])


def measure_attacks(signal: Signal, frames: range) -> Attacks:
    steps = range(frames.start * STEPS, frames.stop * STEPS)
    short = spectra(signal, steps, _WINDOW, bands.HOP // STEPS)
    magnitudes = np.abs(short[:, : _EDGES[-1]])
    scale = np.float32(1 / bands.loud_peak(magnitudes))
    short *= scale
    magnitudes *= scale
    broad = np.sqrt(magnitudes**2 @ _BROAD)
    growth = spectral_rise(broad, _FLOOR * bands.loud_peak(broad), back=1, ahead=1).mean(axis=1)
    usual = running_mean(growth, _USUAL_STEPS, _USUAL_STEPS)
    return Attacks(short, np.maximum(growth - usual, 0))
