"""The spectrum that the notes must explain: magnitudes in narrow bands, partly whitened."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from gpseg.dsp.arrays import TINY, Floats, quantile
from gpseg.dsp.banded import Banded
from gpseg.dsp.running import running_max
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import spectra

RATE = 16000
WINDOW = 2048
HOP = 320
HOP_S = HOP / RATE
BIN_HZ = RATE / WINDOW

_BLOCK_FRAMES = 256  # whose spectra are held at a time
_FIRST_BIN = 3
_TOP_HZ = 6500
_BANDS_AN_OCTAVE = 84
_SURROUND_BANDS = 8  # the standard deviation of the smoothing that gives a spectrum's envelope
_STEADY_WHITENING = 0.5  # the power of the mean envelope that is divided out
_FRAME_WHITENING = 0.5  # and of each frame's own
_MEAN_FLOOR = 0.01  # of the mean envelope's top: no quieter band is lifted further
_FRAME_FLOOR = 0.003  # the same for a frame's envelope, of a loud frame's peak
_CEILING = 100.0  # of that peak: only a click in near silence gets here
_VALLEY_BANDS = 4  # each side of a band, within which there is a valley between partials
_LEAST_LEFT = 0.1  # of a band, when the noise floor is taken from it
_REST = 0.03  # of the loudest frames


@cache
def centres_hz() -> Floats:
    """One band a bin at the bottom, and evenly spaced in pitch once that is the wider."""
    centres = [_FIRST_BIN * BIN_HZ]
    while centres[-1] < _TOP_HZ:
        centres.append(max(centres[-1] + BIN_HZ, centres[-1] * 2 ** (1 / _BANDS_AN_OCTAVE)))
    return np.array(centres)


@cache
def pooling() -> Floats:
    """(bins, bands): how each bin's power is shared between the two bands beside it."""
    bins_hz = np.arange(int(centres_hz()[-1] / BIN_HZ) + 1) * BIN_HZ
    distance = abs(place(bins_hz)[:, None] - np.arange(len(centres_hz())))
    return (np.maximum(1 - distance, 0) * (bins_hz >= centres_hz()[0])[:, None]).astype(np.float32)


def place(frequency_hz: Floats) -> Floats:
    """The fractional number of the band at each frequency."""
    return np.interp(frequency_hz, centres_hz(), np.arange(len(centres_hz())))


def frequency_at(band: Floats) -> Floats:
    """The inverse of `place`."""
    return np.interp(band, np.arange(len(centres_hz())), centres_hz())


def measure(signal: Signal, frames: Sequence[int]) -> Floats:
    """The magnitude in each band, (frames, bands)."""
    magnitudes = np.empty((len(frames), len(centres_hz())), np.float32)
    for first in range(0, len(frames), _BLOCK_FRAMES):
        block = slice(first, first + _BLOCK_FRAMES)
        powers = np.abs(spectra(signal, frames[block], WINDOW, HOP)[:, : len(pooling())]) ** 2
        np.sqrt(_pooler() @ powers.T, out=magnitudes[block].T)
    return magnitudes


def loud_peak(magnitudes: Floats) -> float:
    """The highest band of a loud frame. Rests, however long, and a click do not move it."""
    tops = np.sort(magnitudes.max(axis=1))
    tops = tops[tops > TINY]
    if not len(tops):
        return 1.0
    past_clicks = tops[-min(2 * WINDOW // HOP, (len(tops) + 1) // 2)]
    return float(quantile(tops[tops >= _REST * past_clicks], 0.9))


def whiten(magnitudes: Floats) -> Floats:
    """Level the spectrum part of the way, so that quiet voices and weak partials count.

    This does for the room, the microphone and the body of the instrument what the random filter
    does for one note. A loud frame of the result peaks at 1.
    """
    mean = envelope(magnitudes.mean(axis=0))
    levelled = magnitudes * (mean / (mean.max() + TINY) + _MEAN_FLOOR) ** -_STEADY_WHITENING
    levelled /= loud_peak(levelled)
    levelled *= np.exp(-_FRAME_WHITENING * np.log(envelope(levelled) + _FRAME_FLOOR))
    return np.minimum(levelled / loud_peak(levelled), _CEILING)


def without_noise_floor(spectrum: Floats) -> Floats:
    """Each frame less the smooth floor that runs through its valleys.

    The floor is the model of whatever has no pitch: a drum, a hammer's thump, a consonant, or the
    wash of a hall. It may change as fast as they do, since each frame has its own.
    """
    floor = envelope(-running_max(-spectrum.T, _VALLEY_BANDS, _VALLEY_BANDS).T)
    return np.maximum(spectrum - floor, _LEAST_LEFT * spectrum)


def envelope(magnitudes: Floats) -> Floats:
    """The spectrum, smoothed across its last axis."""
    return (_smoother() @ magnitudes.T).T


@cache
def _pooler() -> Banded:
    return Banded(pooling().T)


@cache
def _smoother() -> Banded:
    bands = np.arange(len(centres_hz()))
    distance = abs(bands[:, None] - bands) / _SURROUND_BANDS
    kernel = np.exp(-(np.minimum(distance, 4) ** 2) / 2) * (distance < 4)
    return Banded((kernel / kernel.sum(axis=1, keepdims=True)).astype(np.float32))
