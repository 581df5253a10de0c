"""The harmonic model of one frame: its priors, its partials and its weighted residual (section 2).

Frequencies are in Fourier bins. Time runs from the frame's centre, so the window's transform is
real, and a partial of complex amplitude c adds c times that transform to the spectrum. Amplitudes
are relative to the frame's own level.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gpseg.dsp.arrays import Complexes, Floats, Integers
from gpseg.dsp.pitch import midi_to_hz

RATE = 22050
FRAME = 1024  # 46 ms
HOP = FRAME // 2
BIN_HZ = RATE / FRAME
TOP_HZ = 5000  # no partial is modelled above this
BINS = 256  # kept of each spectrum: up to TOP_HZ, and room for a sharp note
MOST_PARTIALS = 40

# The residual's variance in a bin is the sum of three parts, which `weight_spectrum` describes.
_MASKED_SHARE = 0.05
_MASK_BINS, _MASK_GROWTH = 2.0, 0.02  # the smoothing's standard deviation, and its growth a bin
_NOISE_BINS, _NOISE_GAIN = 41, 4.0  # white noise's mean is about four times its lower quartile
_FLAT_SHARE = 2e-5

Chord = tuple[int, ...]  # MIDI numbers, rising


class Prior(NamedTuple):
    """The log-Gaussian priors on a note, in nepers.

    Partial m, lying d kHz above the first, is expected at
    ``level - tilt * (per_number * log(m) + per_khz * d)``, give or take ``spread``. The level is
    the paper's scale factor. The tilt, about 1, is the spectral shape of its section 3.6.
    A note's level, tilt and log frequency have the standard deviations named after them.
    The first four values were fitted on synthesised brass, saxophones, strings and recorder.
    """

    per_number: float = 0.77
    per_khz: float = 0.67
    spread: float = 0.76
    tilt_spread: float = 0.48
    level: float = -1.5
    level_spread: float = 1.2
    pitch_spread: float = 0.01  # 17 cents


class Frame(NamedTuple):
    """A spectrum divided by ``scale``, and the precision of the residual in each bin (eq. 6)."""

    spectrum: Complexes
    weights: Floats
    scale: float


class Partials(NamedTuple):
    """The partials of a chord, in order of frequency."""

    note: Integers  # the index of each partial's note in the chord
    number: Floats  # from 1
    envelope: Floats  # the expected log amplitude, relative to the note's first partial
    fundamentals: Floats  # each note's equal-tempered frequency, in bins


@dataclass(frozen=True)
class Model:
    """The notes that a frame may hold."""

    lowest: int
    highest: int
    tuning_hz: float
    prior: Prior = Prior()  # noqa: RUF009 (immutable)

    def partials(self, chord: Chord) -> Partials:
        """Each note has every partial up to `TOP_HZ`, and `MOST_PARTIALS` at most (eq. 3)."""
        fundamentals_hz = midi_to_hz(chord, self.tuning_hz)
        frequencies_hz = np.outer(fundamentals_hz, np.arange(1, MOST_PARTIALS + 1))
        present = frequencies_hz <= TOP_HZ
        present[:, 0] = True
        order = np.argsort(frequencies_hz[present], kind="stable")
        note, overtone = (index[order] for index in np.nonzero(present))
        number = overtone.astype(np.float64) + 1
        above_khz = overtone * fundamentals_hz[note] / 1000
        envelope = -self.prior.per_number * np.log(number) - self.prior.per_khz * above_khz
        return Partials(note, number, envelope, fundamentals_hz / BIN_HZ)


def weight_spectrum(spectrum: Complexes, floor: float) -> Frame:
    """Set how closely the partials must explain each bin. ``floor`` is a least variance, above 0.

    The residual is allowed a share of the power nearby, since real partials waver; the noise that
    shows between the peaks; and a little of the frame's whole power.
    """
    spectrum = spectrum[:BINS].astype(np.complex128)
    power = np.abs(spectrum) ** 2
    level = power.sum() + floor
    around = sliding_window_view(np.pad(power, _NOISE_BINS // 2, "reflect"), _NOISE_BINS)
    noise = _NOISE_GAIN * np.quantile(around, 0.25, axis=1)
    variance = _MASKED_SHARE * (_masks() @ power) + noise + _FLAT_SHARE * level + floor
    return Frame(spectrum / np.sqrt(level), level / variance, np.sqrt(level))


@cache
def _masks() -> Floats:
    """The smoothing that gives the power near each bin, as (bins, bins). Rows sum to 1."""
    bins = np.arange(BINS)[:, None]
    masks = np.exp(-(((bins.T - bins) / (_MASK_BINS + _MASK_GROWTH * bins)) ** 2) / 2)
    return masks / masks.sum(axis=1, keepdims=True)
