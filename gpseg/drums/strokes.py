"""Strokes: the moments at which a drum may have been struck, and what the sound does around each.

A stroke is any peak of spectral flux, so most recordings have about twelve a second, and a piano
has them too. Levels are in bels, against the usual level of their band in the same excerpt, so
that neither gain nor equalisation changes them much.
"""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gpseg.dsp.arrays import TINY, Floats, Integers, quantile, vertex
from gpseg.dsp.running import running_max, running_mean, shifted
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import spectra

RATE = 22_050  # a hi-hat is often heard only above 8 kHz, where the guitars have ended
HOP = 220
HOP_S = HOP / RATE
BANDS = 32
SHORT_WINDOW, LONG_WINDOW = 512, 1024

_RANGE = 1e-7  # of power: a band this far under the loudest counts as silent
_REGISTERS = (0, 3, 12, 22, 27, BANDS)  # in bands: kicks, skins, the middle, and two of metal
_APART_FRAMES = 3  # a stroke is the highest peak within this many frames
_LEAST_FLUX = 0.02  # of the usual peak
_SLICES = (-12, -6, -3, -1, 0, 1, 2, 4, 6, 9, 14, 22)  # the edges of stretches, in frames
_BEFORE, _ATTACK = 1, 4  # two of those stretches
_LONG_FRAMES = (-3, 2, 7)  # the middles of the long windows: before, on and after a stroke
_CONTEXT_FRAMES = 90  # each way


@dataclass(frozen=True, eq=False)
class Strokes:
    """The strokes of an excerpt, in order of time.

    Attributes:
        time_s: From the start of the signal.
        cues: Shape (strokes, cues).
        repetition: Shape (2, strokes, strokes): how well the whole excerpt's flux repeats at the
            lag between two strokes, and how alike the flux is in the two seconds around each.
    """

    time_s: Floats
    cues: Floats
    repetition: Floats


def frames_of(signal: Signal) -> range:
    """All of a signal's frames, after a few of silence, so that its first sample can be a hit."""
    return range(-_APART_FRAMES - 1, len(signal) // HOP)


def find_strokes(signal: Signal, frames: range) -> Strokes:
    """The strokes in those frames of a signal at `RATE`."""
    power = band_powers(signal, frames)
    usual = quantile(power[::2], 0.8)
    silence = _RANGE * max(float(usual.max()), float(power.max()) / 1e3) + TINY
    power, usual = power + silence, usual + 30 * silence
    flux = _flux(np.log10(power / usual + np.float32(0.01)))
    strength = np.sqrt((flux**2).mean(axis=1))
    is_peak = strength == running_max(strength, _APART_FRAMES, _APART_FRAMES)
    at = np.flatnonzero(is_peak & (strength > _LEAST_FLUX))
    offset = vertex(shifted(strength, -1)[at], strength[at], shifted(strength, 1)[at])
    repetition, echoes = _repetition(flux, at)
    gaps = np.log10(np.diff(at, prepend=-100, append=len(frames) + 100).clip(1, 100) / 10)
    colour = np.log10(usual / usual.max()) / 3 + 1
    cues = [
        *_short_cues(power / usual, at),
        *_long_cues(signal, at + frames.start, silence),
        np.broadcast_to(colour, (len(at), BANDS)),
        np.sqrt(flux[at]),
        echoes,
        np.c_[gaps[:-1], gaps[1:]],
    ]
    time_s = (at + frames.start + offset) * HOP_S
    return Strokes(time_s, np.hstack(cues, dtype=np.float32), repetition)


def band_powers(signal: Signal, frames: range) -> Floats:
    """Shape (frames, `BANDS`): the mean power of each band's bins, under the short window."""
    return np.abs(spectra(signal, frames, SHORT_WINDOW, HOP)) ** 2 @ _band_means(SHORT_WINDOW)


@cache
def band_edges(window: int) -> Integers:
    """The first bin of each band, and the end of the last. They widen as on the mel scale."""
    bins = (np.geomspace(330, 10_900, BANDS + 1) - 300) * window / RATE
    steps = np.arange(BANDS + 1)
    return np.maximum.accumulate(np.rint(bins).astype(np.int64) - steps) + steps


@cache
def _band_means(window: int) -> Floats:
    means = np.zeros((window // 2 + 1, BANDS), np.float32)
    for band, (first, stop) in enumerate(pairwise(band_edges(window))):
        means[first:stop, band] = 1 / (stop - first)
    return means


def _flux(levels: Floats) -> Floats:
    """Shape (frames, registers): the rise into each frame, against the register's usual peak."""
    rise = (levels + shifted(levels, 1)) / 2 - shifted(running_max(levels, 1, 0), -2)
    rise = np.add.reduceat(rise, _REGISTERS[:-1], axis=1) / np.diff(_REGISTERS).astype(np.float32)
    rise = np.maximum(rise, 0)
    return rise / (quantile(rise, 0.97) + np.float32(0.1))


def _short_cues(power: Floats, at: Integers) -> list[Floats]:
    """The level before each stroke, its changes from there, and the power that the stroke adds."""
    around = power.take(at[:, None] + np.arange(_SLICES[0], _SLICES[-1]), axis=0, mode="clip")
    means = [around[:, a - _SLICES[0] : b - _SLICES[0]].mean(axis=1) for a, b in pairwise(_SLICES)]
    levels = [np.log10(mean + np.float32(1e-3)) for mean in means]
    before = levels.pop(_BEFORE)
    added = [_added(np.maximum(*means[n : n + 2]) - means[_BEFORE]) for n in (_ATTACK, _ATTACK + 2)]
    return [before, *(_softened(level - before) for level in levels), *added]


def _long_cues(signal: Signal, frames: Integers, silence: float) -> list[Floats]:
    """As `_short_cues`, in finer bins, and of the floor between the partials too."""
    middles = np.add.outer(_LONG_FRAMES, frames).ravel().tolist()
    power = np.abs(spectra(signal, middles, LONG_WINDOW, HOP)) ** 2 + np.float32(silence)
    power, means = power.reshape(len(_LONG_FRAMES), -1, power.shape[1]), _band_means(LONG_WINDOW)
    before, on, after = np.log10(power @ means)
    floor_before, floor_on, floor_after = np.log10(power) @ means
    usual = quantile(on, 0.7) if len(frames) else np.float32(0)
    added = np.maximum(power[1] - 2 * power[0], 0) @ means / 10**usual
    changes = on - before, after - on, floor_on - floor_before, floor_after - floor_on
    return [*map(_softened, changes), on - floor_on - 0.3, after - floor_after - 0.3, _added(added)]


def _added(power: Floats) -> Floats:
    return np.log10(np.maximum(power, 0) + np.float32(0.02)) + np.float32(0.7)


def _softened(bels: Floats) -> Floats:
    """A change of 2 dB may be a hi-hat in a band, and one of 40 dB says little more than 20."""
    return np.arcsinh(3 * bels) * np.float32(0.6)


def _repetition(flux: Floats, at: Integers) -> tuple[Floats, Floats]:
    """`Strokes.repetition`, and the mean flux of each register wherever a stroke should recur."""
    smooth = running_mean(np.sqrt(flux), 1, 1)
    smooth -= smooth.mean(axis=0)
    spectrum = np.abs(np.fft.rfft(smooth, 2 * len(flux), axis=0)) ** 2
    by_lag = np.fft.irfft(spectrum.sum(axis=1))[: len(flux)]
    by_lag /= np.arange(len(flux), 0, -1) / 2 + len(flux) / 2
    by_lag[: 4 * _APART_FRAMES] = 0
    by_lag /= by_lag.max() + TINY
    steps = np.arange(-_CONTEXT_FRAMES, _CONTEXT_FRAMES + 1, 2)
    contexts = smooth.take(at[:, None] + steps, axis=0, mode="clip")
    contexts = contexts.reshape(len(at), len(steps) * flux.shape[1])
    contexts /= np.linalg.norm(contexts, axis=1, keepdims=True) + TINY
    repetition = np.array([by_lag[abs(at[:, None] - at)], contexts @ contexts.T], np.float32)
    both_ways = np.maximum(np.r_[by_lag[:0:-1], by_lag], 0.001).astype(np.float32) ** 3
    weights = sliding_window_view(both_ways, len(flux))[len(flux) - 1 - at]
    return repetition, 4 * weights @ smooth / (weights.sum(axis=1, keepdims=True) + TINY)
