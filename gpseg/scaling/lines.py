"""Steady partials that lie too close for the vocoder's window to resolve.

The notes of a low chord share one peak of a short frame's spectrum, and a phase rotation that suits
one of them detunes the rest. A longer window would resolve them but smear attacks. So the long
window only finds their frequencies, as spectral *lines*. Each short frame is then split among the
lines by a linear Gaussian model, and each line's share can be rotated by itself. Frequencies are in
bins of the short window.
"""

from dataclasses import dataclass

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft
from scipy.ndimage import maximum_filter1d

from gpseg.dsp.arrays import TINY, Complexes, Floats, Integers, vertex
from gpseg.dsp.spectrogram import hann_response

SPAN = 5  # the long window is this many times the short one
SAME_BINS = 0.12  # two lines this near are one

_TOP_BINS = 56  # 800 Hz at the default window, above which that resolves even semitones
_LOWEST_BINS = 1.8  # no line is sought below this
_CROWDED_BINS = 4  # the width of a Hann window's main lobe
_MOST_LINES = 24
_PADDING = 2  # of the long window's transform
_SIDELOBE = 10**-2.8  # a peak with less of the power of one nearby may be its sidelobe
_FAINT = 1e-5  # a peak with less of the strongest one's power is no line
_WIDEST = 0.4  # the power a bin from a peak, over the peak's; 0.25 for a steady sinusoid
_NOISE = 1e-2  # the model's noise, relative to the power of the lines nearby
_VIBRATO_BINS = 0.55  # 8 Hz: a lesser peak so near in the same channel is a sideband
_STEADY = 0.95  # the least squared cosine between nearby lines' levels in the two windows
_MISFIT = 0.1  # lines that leave more than this share of the power near them are not believed


@dataclass(frozen=True)
class Lines:
    """The crowded lines of some frames. A frame's unused places have a frequency of 0.

    Attributes:
        frequencies: As (frames, lines).
        shapes: The spectrum of each at unit amplitude, as (frames, low bins, lines).
        amplitudes: As (frames, channels, lines).
        owners: The line that dominates each low bin, or -1, as (frames, low bins).
    """

    frequencies: Floats
    shapes: Floats
    amplitudes: Complexes
    owners: Integers

    def spectra(self, rotations: Complexes | float) -> Complexes:
        """The lines' sum, each multiplied by its rotation, as (frames, channels, low bins)."""
        return (self.amplitudes * rotations) @ self.shapes.transpose(0, 2, 1)


def split_lines(sound: Floats, starts: Integers, spectra: Complexes, size: int) -> Lines:
    """The lines in the ``spectra`` of frames of ``size`` samples, as (frames, channels, bins).

    ``sound`` is (samples, channels), and ``starts`` says where in it each frame's long window
    begins.
    """
    low = spectra[..., : _TOP_BINS + _CROWDED_BINS]
    frequencies, powers = _find_lines(sound, starts, size, low.shape[-1] - _CROWDED_BINS)
    bins = np.arange(low.shape[-1])[:, None]
    shapes = hann_response(bins - frequencies[:, None])
    shapes *= (-1.0) ** bins * (frequencies > 0)[:, None]
    apart = np.abs(frequencies[:, :, None] - frequencies[:, None])
    are_near = (apart < _CROWDED_BINS) & (frequencies[:, None] > 0)

    # The posterior mean of the amplitudes, given each line's power in the long window.
    noise = _NOISE * powers @ are_near.transpose(0, 2, 1) + TINY
    ridge = (noise / (powers + 1e-6 * noise))[..., None] * np.eye(frequencies.shape[1])
    gram = shapes.transpose(0, 2, 1) @ shapes
    amplitudes = np.linalg.solve(gram[:, None] + ridge, (low @ shapes)[..., None])[..., 0]

    # Notes that follow one another, or a gliding one, also leave lines. Those fit a frame badly,
    # or in other proportions than they have in the long window.
    unexplained = total_power(low - amplitudes @ shapes.transpose(0, 2, 1))
    missed = (unexplained[:, None] @ shapes**2)[:, 0]
    whole = (total_power(low)[:, None] @ shapes**2)[:, 0]
    now, usual = total_power(amplitudes), powers.sum(axis=1)
    shared, now_near, usual_near = (
        (are_near @ power[..., None])[..., 0] for power in (np.sqrt(now * usual), now, usual)
    )
    is_steady = shared**2 > _STEADY * now_near * usual_near
    is_kept = (are_near.sum(axis=2) > 1) & is_steady & (missed < _MISFIT * whole)
    shares = shapes**2 * now[:, None]
    owners = shares.argmax(axis=2)
    is_owned = np.take_along_axis(is_kept, owners, 1) & (shares.max(axis=2) > unexplained)
    return Lines(
        frequencies * is_kept, shapes, amplitudes * is_kept[:, None], np.where(is_owned, owners, -1)
    )


def total_power(spectra: NDArray[np.complexfloating]) -> Floats:
    """The power summed over channels, which are the last axis but one."""
    return np.sum(spectra.real**2 + spectra.imag**2, axis=-2)


def _find_lines(sound: Floats, starts: Integers, size: int, top: int) -> tuple[Floats, Floats]:
    """The strongest lines' frequencies, and their powers as (frames, channels, lines).

    Each channel is searched by itself, which separates notes that are panned apart however close.
    """
    factor = max(size // (3 * _TOP_BINS), 1)
    length = SPAN * size // factor
    decimated = np.pad(soxr.resample(sound, factor, 1, "MQ"), ((0, 2), (0, 0)))
    frames = sliding_window_view(decimated, length, axis=0)[starts // factor] * np.hanning(length)
    padded = fft.next_fast_len(_PADDING * length, real=True)
    fine = padded * factor / size  # bins in each short one
    power = np.abs(fft.rfft(frames, padded)[..., : max(round(top * fine), 1)]) ** 2 + TINY

    below, above = (np.roll(power, shift, axis=2) for shift in (1, -1))
    flanks = np.minimum(np.roll(power, _PADDING, axis=2), np.roll(power, -_PADDING, axis=2))
    is_line = (
        (power == maximum_filter1d(power, 2 * round(_VIBRATO_BINS * fine) + 1))
        & (flanks < _WIDEST * power)
        & (power > _SIDELOBE * maximum_filter1d(power, round(2 * _CROWDED_BINS * fine)))
        & (power > _FAINT * power.max(axis=(1, 2), keepdims=True))
    )
    is_line[..., : round(_LOWEST_BINS * fine)] = is_line[..., -_PADDING:] = False
    heights = power * is_line
    places = np.argsort(-heights.max(axis=1), axis=1)[:, :_MOST_LINES]
    frame = np.arange(len(starts))[:, None]
    peaks = frame, heights.argmax(axis=1)[frame, places], places
    frequencies = (places + vertex(*(np.log(p[peaks]) for p in (below, power, above)))) / fine
    frequencies *= is_line[peaks]
    is_repeat = np.tril(np.abs(frequencies[:, :, None] - frequencies[:, None]) < SAME_BINS, -1)
    frequencies *= ~is_repeat.any(axis=2)
    powers = np.take_along_axis(power, places[:, None], 2)
    return frequencies, powers * (frequencies > 0)[:, None]
