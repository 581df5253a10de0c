"""The frequency bands on which the extended likelihood compares spectra, and their templates."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpseg.dsp.pitch import partial_hz
from gpseg.models.energies import Spectra
from gpseg.models.templates import THESIS_RATE, Template

_LOWEST_HZ, _HIGHEST_HZ = 25.0, 3800.0  # above that, the resampler's filter cuts the spectrum
NOISE_BANDS = 6  # broad templates for noise, which follow those of the pitches

_KNEE_HZ = 500.0  # bands are evenly spaced below it, and evenly in pitch above
_NOISE_KNEE_HZ = 200  # the same, for the humps of noise
_BAND_STEP = 0.004  # of frequency plus knee: 2 Hz at the bottom, 8 cents at the top
_RESOLUTION = 0.6  # a steady partial's half-width, in Fourier bins
_WHITENING = 0.35  # how much of the recording's mean spectrum is divided out, as an exponent


@dataclass(frozen=True, eq=False)
class Bands:
    """The bands for one size of Fourier transform.

    Attributes:
        edges: The first bin of each band, and the end of the last.
        gain: What turns a band's summed power into its mean, partly whitened.
        shares: How much of a sample's evidence each band carries. They sum to 1.
        templates: Shape (pitches + `NOISE_BANDS`, bands).
    """

    size: int
    edges: NDArray[np.int64]
    gain: NDArray[np.float64]
    shares: Spectra
    templates: Spectra


def transform_size(length: int) -> int:
    """The next FFT size, of four in each octave, so that few sets of templates are needed."""
    step = 1 << max(length.bit_length() - 3, 5)
    return max(-(-length // step) * step, 128)


def make_bands(
    size: int,
    template: Template,
    f0_hz: NDArray[np.float64],
    stiffness: float,
    mean_spectrum: NDArray[np.float64],
) -> Bands:
    """The bands of a transform of ``size`` samples, with a template for each of ``f0_hz``.

    ``mean_spectrum`` is the recording's smoothed power, evenly spaced from 0 to 4 kHz.
    """
    bin_hz = THESIS_RATE / size
    warped = np.arange(np.log(_LOWEST_HZ + _KNEE_HZ), np.log(_HIGHEST_HZ + _KNEE_HZ), _BAND_STEP)
    edges = np.unique(np.ceil((np.exp(warped) - _KNEE_HZ) / bin_hz).astype(np.int64))
    widths = np.diff(edges)
    centre_hz = (edges[:-1] + (widths - 1) / 2) * bin_hz
    shares = widths / (centre_hz + _KNEE_HZ)
    tilt = np.interp(centre_hz, np.linspace(0, THESIS_RATE / 2, len(mean_spectrum)), mean_spectrum)
    return Bands(
        size,
        edges,
        1 / (widths * tilt**_WHITENING),
        (shares / shares.sum()).astype(np.float32),
        np.vstack(
            [_notes(centre_hz, bin_hz, template, f0_hz, stiffness), _noise(centre_hz)]
        ).astype(np.float32),
    )


def _notes(
    frequency_hz: NDArray[np.float64],
    bin_hz: float,
    template: Template,
    f0_hz: NDArray[np.float64],
    stiffness: float,
) -> NDArray[np.float64]:
    """Each pitch's template, as a tapered stretch of a real instrument shows it.

    The thesis's partials all have the half-width ``f0 / 2π√α``. Here that grows with the partial's
    number, as the effect of mistuning and vibrato does, and is no less than the transform resolves.
    Power also falls as the reciprocal of that number.
    """
    numbers = np.arange(1, THESIS_RATE / 2 / f0_hz.min() + 1)
    partials = partial_hz(f0_hz[:, None], numbers, stiffness)
    width = np.hypot(_RESOLUTION * bin_hz, partials / (2 * np.pi * np.sqrt(template.alpha)))
    height = template.partial_power(numbers, f0_hz[:, None]) / (numbers * width)
    height /= height.max(axis=1, keepdims=True)
    between = (partials[:, 1:] + partials[:, :-1]) / 2
    nearest = np.arange(len(f0_hz))[:, None], [row.searchsorted(frequency_hz) for row in between]
    distance = (frequency_hz - partials[nearest]) / width[nearest]
    return np.maximum(height[nearest] / (1 + distance**2 / 2) ** 2, 1e-9)


def _noise(frequency_hz: NDArray[np.float64]) -> NDArray[np.float64]:
    """Broad, overlapping humps, whose sum can follow any smooth floor."""
    pitch = np.log(frequency_hz + _NOISE_KNEE_HZ)
    place = (pitch - pitch[0]) / np.ptp(pitch) * (NOISE_BANDS - 1)
    return np.maximum(1 - np.abs(place - np.arange(NOISE_BANDS)[:, None]), 0) ** 2
