"""Partials as narrow-band Gaussian processes, and their sum as samples.

Near each harmonic the thesis's comb (eq. 13) is a Lorentzian line, of half-width
``f0 / (2 pi sqrt(alpha))``. So a note is a sum of sinusoids whose complex amplitudes are slow
Gaussian processes with that spectrum, and these are drawn as in its section 1.3.3.
"""

import math
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpseg.sound import Samples
from gpseg.timbre import MOST_PARTIALS

RATE = 20_000  # the synthesis is made at one rate, so that a seed sounds the same at every other
HOP_SAMPLES = 250
HOP_S = HOP_SAMPLES / RATE
NOISE_STARTS = 1 << 17  # the places in the noise at which a note's stretch may begin

_LONGEST_CYCLE = 1024  # hops, after which a long note's fluctuations repeat
_FITTED_HZ = 11.5  # the half-width of the analysis window, within which the fit has seen a line

Amplitudes = NDArray[np.complex64]  # (hops, partials)


def white_noise(rng: np.random.Generator) -> NDArray[np.complex64]:
    """Complex noise of mean square 1, for notes to take stretches of. Drawing afresh is slow."""
    size = NOISE_STARTS + (_LONGEST_CYCLE + 1) * MOST_PARTIALS
    parts = rng.standard_normal(2 * size, np.float32)
    return (parts * np.float32(math.sqrt(0.5))).view(np.complex64)


def draw_amplitudes(
    noise: NDArray[np.complex64], hops: int, partials: int, fundamental_hz: float, alpha: float
) -> Amplitudes:
    """One cycle, long enough for ``hops`` if it can be, of amplitudes with a mean square of 1.

    With a mean of zero, as in the thesis, a partial fades out at random several times a second,
    whatever its fitted height. So the share of the line that the fit has seen is held steady,
    as the process's mean, and only the rest is left to chance.
    """
    half_width_hz = fundamental_hz / (2 * math.pi * math.sqrt(alpha))
    steady = 2 / math.pi * math.atan(_FITTED_HZ / half_width_hz)
    length = min(1 << (hops + 1).bit_length(), _LONGEST_CYCLE)
    line = 1 / (half_width_hz**2 + _squared_hz(length))
    deviation = np.sqrt(line * (length**2 * (1 - steady) / line.sum()), dtype=np.float32)
    draws = noise[: (length + 1) * partials].reshape(length + 1, partials)
    spectrum = draws[1:] * deviation[:, None]
    spectrum[0] += length * math.sqrt(steady) * np.sign(draws[0])
    return np.fft.ifft(spectrum, axis=0, out=spectrum).astype(np.complex64, copy=False)


def oscillate(amplitudes: Amplitudes, hz: NDArray[Any], first: int, oversampling: int) -> Samples:
    """The real part of the partials' sum from hop ``first``, with amplitudes linear between hops.

    Within any hop a partial is a mix of the same sine and cosine, so all hops are one product of
    matrices, and no sine is taken for each partial and sample.
    """
    ramp = np.arange(HOP_SAMPLES * oversampling, dtype=np.float32) / (HOP_SAMPLES * oversampling)
    turns = hz * HOP_S
    angles = (2 * np.pi * turns).astype(np.float32)[:, None] * ramp
    waves = np.empty((len(hz), 2, len(ramp)), np.float32)
    np.cos(angles, out=waves[:, 0])
    np.sin(-angles, out=waves[:, 1])
    phases = _phasors(np.arange(first, first + len(amplitudes) - 1)[:, None] * turns)
    weights = np.stack([amplitudes[:-1], np.diff(amplitudes, axis=0)]) * phases
    level, slope = weights.view(np.float32) @ waves.reshape(-1, len(ramp))
    slope *= ramp
    slope += level
    return slope.ravel()


def _phasors(turns: NDArray[np.float64]) -> NDArray[np.complex64]:
    """``exp(2 pi i turns)``. Whole turns go first, so that single precision is enough."""
    angles = (turns - np.rint(turns)).astype(np.float32) * np.float32(2 * np.pi)
    phasors = np.empty(turns.shape, np.complex64)
    phasors.real, phasors.imag = np.cos(angles), np.sin(angles)
    return phasors


@cache
def _squared_hz(length: int) -> NDArray[np.floating]:
    return np.fft.fftfreq(length, HOP_S) ** 2
