"""How well each period explains each frame.

The thesis's periodic energy (eq. 5) is ``sum (s[k] - s[k + j])²``, or in frequency the spectrum
summed against ``1 - cos(2π f j)``. Salience is the cosine's share of that sum, with two changes
from Camacho's SWIPE (2007). The spectrum is flattened by a root, in place of the fixed `gamma`
filter, so that one formant cannot outvote the other partials. And only the first and the prime
harmonics count in favour: a period twice too long then matches a single partial.

In a hall, or on bells, earlier notes ring on beside the present one, and the cosine's broad teeth
would blend them. There the teeth are narrow, and more of the earlier spectrum is taken off.
"""

import math
from dataclasses import dataclass

import numpy as np

from gpseg.dsp.arrays import TINY, Floats
from gpseg.dsp.pitch import midi_to_hz
from gpseg.dsp.sound import Samples, Signal
from gpseg.dsp.spectrogram import spectra
from gpseg.mono.notes.contour import HOP, RATE

STEP = 0.25  # semitones between the pitches tried
SHORT_WINDOW = 512  # samples, for the highest pitches and for onsets
NOISE_SALIENCE = 0.24  # about the most that pink noise reaches

_WINDOW_PERIODS = 7
_LONG_WINDOW, _LONG_STRIDE = 2048, 3  # such windows change slowly: score every third frame
_LEAST_PERIODS = 4.5  # with fewer in a window, harmonics merge
_TILT = 0.35  # a harmonic's weight falls as this power of its frequency
_ERB_CORNER_HZ = 230  # the ear's bandwidth is proportional to frequency plus this
_BAND_HZ = (25, 25.1, 5000, 7000)  # corners of the band that is heard
_TOOTH_HZ, _TOOTH_SPREAD = 10, 0.015  # a narrow tooth's width, and its growth with frequency
_WIDEST_TOOTH = 0.2  # as a share of the fundamental
_COMPOSITE = 0.5  # the height of such teeth at harmonics that are not prime
_FLOOR_DEPTH = 1.5  # of the negative floor between them, as a multiple of their width


@dataclass(frozen=True)
class _Room:
    """A model of reverberation: the share ``echo`` of the spectrum ``frames`` ago is taken off.

    The share ``kept`` of the present one is always left. So a steady note keeps its shape, and a
    new one stands out.
    """

    shortest_window: int
    echo: float
    frames: int
    kept: float


_DRY, _RINGING = _Room(SHORT_WINDOW, 0.4, 9, 0.4), _Room(768, 0.6, 8, 0.3)


@dataclass(frozen=True)
class _Resolution:
    """The combs that use one window size. A pitch between two sizes uses a share of each."""

    size: int
    pitches: slice
    combs: Samples  # (bins, pitches)
    bin_weights: Samples
    room: _Room

    def salience(self, signal: Signal, frames: range, short: Samples | None) -> Samples:
        stride = _LONG_STRIDE if self.size >= _LONG_WINDOW else 1
        if short is not None and self.size == SHORT_WINDOW:
            roots = np.sqrt(short[:, : len(self.combs)])
        else:
            strides = range(frames.start // stride, frames.stop // stride + 2)
            spectrum = spectra(signal, strides, self.size, HOP * stride)
            roots = np.abs(spectrum[:, : len(self.combs)])
            np.sqrt(roots, out=roots)
        least, delay = self.room.kept * roots, self.room.frames // stride
        roots[delay:] -= self.room.echo * roots[:-delay]
        np.maximum(roots, least, out=roots)
        scores = roots @ self.combs
        scores /= np.sqrt(np.square(roots, out=least) @ self.bin_weights + TINY)[:, None]
        if stride == 1:
            return scores[: len(frames)].astype(np.float32, copy=False)
        before, part = np.divmod(np.arange(len(frames)) + frames.start % stride, stride)
        shares = (part / stride).astype(np.float32)[:, None]
        return (1 - shares) * scores[before] + shares * scores[before + 1]


class Combs:
    """One comb for each of ``pitches``, which are MIDI numbers a `STEP` apart."""

    def __init__(self, lowest: int, highest: int, ringing: bool = False) -> None:
        self.pitches = np.arange(lowest - 1, highest + 1 + STEP, STEP)
        periods = RATE / midi_to_hz(self.pitches)
        room = _RINGING if ringing else _DRY
        shortest = room.shortest_window
        longest = max(math.ceil(math.log2(_LEAST_PERIODS * periods[0] / shortest)), 0)
        octaves = np.clip(np.log2(_WINDOW_PERIODS * periods / shortest), 0, longest)
        self._resolutions = [
            _resolution(shortest * 2**octave, periods, shares, room)
            for octave in range(longest + 1)
            if (shares := np.maximum(1 - np.abs(octaves - octave), 0)).any()
        ]

    def salience(self, signal: Signal, frames: range, short: Samples | None = None) -> Samples:
        """(frames, pitches): about 0.1 for noise and 0.7 for a clean note, at any loudness.

        ``short`` is the frames' magnitude spectra under `SHORT_WINDOW`, if they are already known.
        """
        total = np.zeros((len(frames), len(self.pitches)), np.float32)
        for resolution in self._resolutions:
            total[:, resolution.pitches] += resolution.salience(signal, frames, short)
        return total


def _resolution(size: int, periods: Floats, shares: Floats, room: _Room) -> _Resolution:
    """The combs for one window size, each scaled by that size's share in its pitch."""
    used = np.flatnonzero(shares)
    hz = np.fft.rfftfreq(size, 1 / RATE)[: size * _BAND_HZ[-1] // RATE + 1]
    bin_weights = np.interp(hz, _BAND_HZ, (0, 1, 1, 0)) / (hz + _ERB_CORNER_HZ)
    harmonic = hz[:, None] * periods[used] / RATE
    combs = _broad_teeth(harmonic) if room is _DRY else _narrow_teeth(harmonic, periods[used])
    combs *= np.maximum(hz, 1)[:, None] ** -_TILT
    combs *= shares[used] / np.sqrt(bin_weights @ np.maximum(combs, 0) ** 2)
    return _Resolution(
        size,
        slice(used[0], used[-1] + 1),
        (combs * bin_weights[:, None]).astype(np.float32),
        bin_weights.astype(np.float32),
        room,
    )


def _broad_teeth(harmonic: Floats) -> Floats:
    """The comb's weight at each multiple of the fundamental, whole or not."""
    counts = _first_and_primes(int(harmonic.max()) + 2)
    below, cosine = harmonic.astype(int), np.cos(2 * np.pi * harmonic)
    teeth, gaps = counts[np.rint(harmonic).astype(int)], (counts[below] + counts[below + 1]) / 2
    return cosine * np.where(cosine > 0, teeth, gaps)


def _narrow_teeth(harmonic: Floats, periods: Floats) -> Floats:
    """The same with Gaussian teeth, on a negative floor that makes noise sum to about nothing."""
    counts = np.maximum(_first_and_primes(int(harmonic.max()) + 2), _COMPOSITE)
    nearest = np.maximum(np.rint(harmonic), 1)
    widths = np.minimum(_TOOTH_HZ * periods / RATE + _TOOTH_SPREAD * nearest, _WIDEST_TOOTH)
    teeth = np.exp(-0.5 * np.minimum(((harmonic - nearest) / widths) ** 2, 50))
    return teeth * counts[nearest.astype(int)] - _FLOOR_DEPTH * widths * (harmonic > 1 / 3)


def _first_and_primes(count: int) -> Floats:
    """1 at index 1 and at each prime, and 0 elsewhere."""
    sieve = np.ones(count)
    sieve[0] = 0
    for factor in range(2, math.isqrt(count) + 1):
        sieve[factor * factor :: factor] = 0
    return sieve
