"""One vowel: its frames within a track, and its spectrum beside linear prediction's."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gpseg.dsp.arrays import Floats
from gpseg.dsp.prediction import toeplitz, whitening_filter
from gpseg.dsp.sound import Signal
from gpseg.formants import model
from gpseg.formants.model import FFT_SIZE, FREQUENCIES_HZ, HOP, RATE
from gpseg.formants.track import frame_samples
from gpseg.measurements.vowels import VowelSpectra

# The columns of a frame's measures. The errors are those of the formants.
F0, FORMANTS, BANDWIDTHS, ERRORS, INTENSITY = 0, slice(1, 4), slice(4, 7), slice(7, 10), 10

_LPC_ORDER = 18  # two poles a kilohertz, and two for the source
_PRE_EMPHASIS = 0.97


def core_frames(f0_hz: Floats, start_s: float, end_s: float) -> NDArray[np.intp]:
    """The middle half of the voiced frames between two times, which is clear of consonants."""
    first, last = (max(round(time_s * RATE / HOP), 0) for time_s in (start_s, end_s))
    voiced = first + np.flatnonzero(np.isfinite(f0_hz[first : last + 1]))
    return voiced[len(voiced) // 4 : len(voiced) - len(voiced) // 4]


def medians(measures: Floats) -> Floats:
    """The median of each column's estimates; NaN where it has none."""
    columns = (column[np.isfinite(column)] for column in measures.T)
    return np.array([np.median(column) if len(column) else np.nan for column in columns])


def most_typical(measures: Floats) -> int:
    """The row whose pitch and formants are nearest their `medians`."""
    hz = measures[:, : FORMANTS.stop]
    return int(np.nansum(abs(np.log(hz / medians(hz))), axis=1).argmin())


def between_frames(measures: Floats, times_s: Floats) -> Floats:
    """The measures at any times, from the frames on either side, or the one that has them."""
    places = times_s * RATE / HOP
    padded = np.pad(measures, ((1, 1), (0, 0)), constant_values=np.nan)
    before, after = (
        padded[np.clip(np.floor(places).astype(np.intp) + k, 0, len(padded) - 1)] for k in (1, 2)
    )
    blend = before + (places % 1)[:, None] * (after - before)
    return np.where(np.isnan(before), after, np.where(np.isnan(after), before, blend))


def spectra(
    signal: Signal, frame: int, f0_hz: float, band_hz: float, envelope: Callable[[Floats], Floats]
) -> VowelSpectra:
    """A frame's spectrum and the two envelopes, scaled to pass through its harmonics' peaks."""
    samples = frame_samples(signal, frame, f0_hz)
    grid_hz, heard = FREQUENCIES_HZ, model.power_spectrum(samples)
    tone = np.sqrt(2) * np.cos(np.arange(len(samples)) * np.pi / 2)
    peak = model.power_spectrum(tone).max()  # of a harmonic whose mean square is 1
    shown = grid_hz <= band_hz
    fitted = np.full(len(grid_hz), np.nan)
    fitted[grid_hz > f0_hz] = envelope(np.append(f0_hz, grid_hz[grid_hz > f0_hz]))[1:]
    predicted = _linear_prediction(samples) * f0_hz / grid_hz[1]
    return VowelSpectra(grid_hz[shown], heard[shown] / peak, fitted[shown], predicted[shown])


def _linear_prediction(samples: Floats) -> Floats:
    """The all-pole spectrum by the autocorrelation method, on the scale of `power_spectrum`."""
    emphasis = abs(1 - _PRE_EMPHASIS * np.exp(2j * np.pi * FREQUENCIES_HZ / RATE)) ** 2
    lagged = np.fft.irfft(model.power_spectrum(samples) * emphasis + 1e-30)[: _LPC_ORDER + 1]
    taps = whitening_filter(toeplitz(lagged))
    return taps @ lagged / abs(np.fft.rfft(taps, FFT_SIZE)) ** 2 / emphasis
