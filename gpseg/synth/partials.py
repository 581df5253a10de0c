"""Partials as narrow-band Gaussian processes, and their sum as samples.

Near each harmonic the thesis's comb (eq. 13) is a Lorentzian line, of half-width
``f0 / (2 pi sqrt(alpha))``. So a note is a sum of sinusoids whose complex amplitudes are slow
Gaussian processes with that spectrum, and these are drawn as in its section 1.3.3.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpseg.dsp.arrays import Floats
from gpseg.dsp.sound import Samples
from gpseg.music.timbre import MOST_PARTIALS

RATE = 20_000  # the synthesis is made at one rate, so that a seed sounds the same at every other
HOP_SAMPLES = 250
HOP_S = HOP_SAMPLES / RATE
NOISE_STARTS = 1 << 17  # the places in the noise at which a note's stretch may begin

_LONGEST_CYCLE = 1024  # hops, after which a long note's fluctuations repeat
_STRIDE = 25  # samples, which divide a hop
_FITTED_HZ = 11.5  # the half-width of the analysis window, within which the fit has seen a line

Amplitudes = NDArray[np.complex64]  # (hops, partials)


def white_noise(rng: np.random.Generator) -> NDArray[np.complex64]:
    """Complex noise of mean square 1, for notes to take stretches of. Drawing afresh is slow."""
    size = NOISE_STARTS + (_LONGEST_CYCLE + 1) * MOST_PARTIALS
    parts = rng.standard_normal(2 * size, np.float32)
    return (parts * np.float32(math.sqrt(0.5))).view(np.complex64)


def cycle_length(hops: int) -> int:
    """The hops after which the fluctuations of a note repeat: more than it has, if it is short."""
    return min(1 << (hops + 1).bit_length(), _LONGEST_CYCLE)


def draw_amplitudes(noise: Amplitudes, fundamental_hz: Floats, alpha: float) -> Amplitudes:
    """One cycle of amplitudes with a mean square of 1, a hop shorter than the white ``noise``.

    With a mean of zero, as in the thesis, a partial fades out at random several times a second,
    whatever its fitted height. So the share of the line that the fit has seen is held steady,
    as the process's mean, and only the rest is left to chance.

    Args:
        fundamental_hz: For each partial, that of its note.
    """
    length = len(noise) - 1
    half_width_hz = fundamental_hz / (2 * math.pi * math.sqrt(alpha))
    steady = 2 / math.pi * np.arctan(_FITTED_HZ / half_width_hz)
    line = 1 / (half_width_hz**2 + np.fft.fftfreq(length, HOP_S)[:, None] ** 2)
    deviation = np.sqrt(line * (length**2 * (1 - steady) / line.sum(axis=0)), dtype=np.float32)
    spectrum = noise[1:] * deviation
    spectrum[0] += length * np.sqrt(steady) * np.sign(noise[0])
    return np.fft.ifft(spectrum, axis=0, out=spectrum).astype(np.complex64, copy=False)


def oscillate(
    amplitudes: Amplitudes,
    hz: NDArray[Any],
    first: int,
    oversampling: int,
    notes: Sequence[tuple[int, int]],
) -> Iterator[Samples]:
    """The sum of each note's partials from hop ``first``, with amplitudes linear between hops.

    Within any hop a partial is a mix of the same sine and cosine, so all hops are one product of
    matrices, and no sine is taken for each partial and sample.

    Args:
        notes: How many hops of each are wanted, and how many of the next partials are its own.
    """
    turns, count = hz * HOP_S, HOP_SAMPLES * oversampling
    ramp = np.arange(count, dtype=np.float32) / count
    # A phasor late in the hop is the product of two earlier ones, which is quicker than a sine.
    coarse, fine = (_phasors(-part[:, None] * turns) for part in (ramp[::_STRIDE], ramp[:_STRIDE]))
    waves = (coarse[:, None] * fine).reshape(count, len(hz)).view(np.float32).T
    phases = _phasors(np.arange(first, first + len(amplitudes) - 1)[:, None] * turns)
    weights = np.stack([amplitudes[:-1], np.diff(amplitudes, axis=0)], axis=1) * phases[:, None]
    rows, stop = weights.view(np.float32).reshape(2 * len(phases), len(waves)), 0
    for hops, partials in notes:
        own = slice(stop, stop := stop + 2 * partials)
        both = rows[: 2 * hops, own] @ waves[own]
        samples = both[1::2] * ramp
        samples += both[::2]
        yield samples.ravel()


def _phasors(turns: Floats) -> NDArray[np.complex64]:
    """``exp(2 pi i turns)``. Whole turns go first, so that single precision is enough."""
    angles = (turns - np.rint(turns)).astype(np.float32) * np.float32(2 * np.pi)
    phasors = np.empty(turns.shape, np.complex64)
    phasors.real, phasors.imag = np.cos(angles), np.sin(angles)
    return phasors
