"""How well each period explains each frame.

The thesis's periodic energy (eq. 5) is ``sum (s[k] - s[k + j])²``, or in frequency the spectrum
summed against ``1 - cos(2π f j)``. Salience is the cosine's share of that sum, with two changes
from Camacho's SWIPE (2007). The spectrum is flattened by a root, in place of the fixed `gamma`
filter, so that one formant cannot outvote the other partials. And only the first and the prime
harmonics count in favour: a period twice too long then matches a single partial.
"""

import math
from dataclasses import dataclass

import numpy as np

from gpseg.dsp.arrays import TINY, Floats
from gpseg.dsp.pitch import midi_to_hz
from gpseg.dsp.spectrogram import spectra
from gpseg.notes import CONTOUR_HOP_S
from gpseg.sound import Samples, Signal

RATE = 16000
HOP = round(CONTOUR_HOP_S * RATE)
STEP = 0.25  # semitones between the pitches tried

_WINDOW_PERIODS = 7
_SHORTEST_WINDOW = 512
_LONG_WINDOW, _LONG_STRIDE = 2048, 3  # such windows change slowly: score every third frame
_LEAST_PERIODS = 4.5  # with fewer in a window, harmonics merge
_TILT = 0.35  # a harmonic's weight falls as this power of its frequency
_ERB_CORNER_HZ = 230  # the ear's bandwidth is proportional to frequency plus this
_BAND_HZ = (25, 25.1, 5000, 7000)  # corners of the band that is heard

# Against reverberation, this share of the spectrum of so many frames ago is taken off. The same
# share of the present one is always left. A steady note keeps its shape, and a new one stands out.
_ECHO, _ECHO_FRAMES = 0.4, 9


@dataclass(frozen=True)
class _Resolution:
    """The combs that use one window size. A pitch between two sizes uses a share of each."""

    size: int
    pitches: slice
    combs: Samples  # (bins, pitches)
    bin_weights: Samples

    def salience(self, signal: Signal, frames: range) -> Samples:
        stride = _LONG_STRIDE if self.size >= _LONG_WINDOW else 1
        strides = range(frames.start // stride, frames.stop // stride + 2)
        roots = np.sqrt(np.abs(spectra(signal, strides, self.size, HOP * stride)))
        echoes, delay = _ECHO * roots, _ECHO_FRAMES // stride
        roots[delay:] -= echoes[:-delay]
        np.maximum(roots, echoes, out=roots)
        scores = roots @ self.combs / np.sqrt(np.square(roots) @ self.bin_weights + TINY)[:, None]
        before, part = np.divmod(np.arange(len(frames)) + frames.start % stride, stride)
        if stride == 1:
            return scores[before].astype(np.float32, copy=False)
        shares = (part / stride).astype(np.float32)[:, None]
        return (1 - shares) * scores[before] + shares * scores[before + 1]


class Combs:
    """One comb for each of ``pitches``, which are MIDI numbers a `STEP` apart."""

    def __init__(self, lowest: int, highest: int) -> None:
        self.pitches = np.arange(lowest - 1, highest + 1 + STEP, STEP)
        periods = RATE / midi_to_hz(self.pitches)
        shortest = round(math.log2(_SHORTEST_WINDOW))
        longest = max(math.ceil(math.log2(_LEAST_PERIODS * periods[0])), shortest)
        octaves = np.clip(np.log2(_WINDOW_PERIODS * periods), shortest, longest)
        self._resolutions = [
            _resolution(2**octave, periods, shares)
            for octave in range(shortest, longest + 1)
            if (shares := np.maximum(1 - np.abs(octaves - octave), 0)).any()
        ]

    def salience(self, signal: Signal, frames: range) -> Samples:
        """(frames, pitches): about 0.1 for noise and 0.7 for a clean note, at any loudness."""
        total = np.zeros((len(frames), len(self.pitches)), np.float32)
        for resolution in self._resolutions:
            total[:, resolution.pitches] += resolution.salience(signal, frames)
        return total


def _resolution(size: int, periods: Floats, shares: Floats) -> _Resolution:
    used = np.flatnonzero(shares)
    hz = np.fft.rfftfreq(size, 1 / RATE)
    bin_weights = np.interp(hz, _BAND_HZ, (0, 1, 1, 0)) / (hz + _ERB_CORNER_HZ)
    harmonic = hz[:, None] * periods[used] / RATE
    counts = _first_and_primes(int(harmonic.max()) + 2)
    below, cosine = harmonic.astype(int), np.cos(2 * np.pi * harmonic)
    teeth, gaps = counts[np.rint(harmonic).astype(int)], (counts[below] + counts[below + 1]) / 2
    combs = cosine * np.where(cosine > 0, teeth, gaps) * np.maximum(hz, 1)[:, None] ** -_TILT
    combs *= shares[used] / np.sqrt(bin_weights @ np.maximum(combs, 0) ** 2)
    return _Resolution(
        size,
        slice(used[0], used[-1] + 1),
        (combs * bin_weights[:, None]).astype(np.float32),
        bin_weights.astype(np.float32),
    )


def _first_and_primes(count: int) -> Floats:
    """1 at index 1 and at each prime, and 0 elsewhere."""
    sieve = np.ones(count)
    sieve[0] = 0
    for factor in range(2, math.isqrt(count) + 1):
        sieve[factor * factor :: factor] = 0
    return sieve
