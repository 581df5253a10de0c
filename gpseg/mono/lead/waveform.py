"""The lead's own waveform, rebuilt from its pitch contour so that it can be taken out of the mix.

In the model, each harmonic is a sinusoid on the contour whose complex amplitude is a slowly varying
Gaussian process. Its posterior mean is the sound brought to rest by that sinusoid and smoothed.
"""

from collections.abc import Iterator

import numpy as np
from numba import njit
from numpy.typing import NDArray

from gpseg.dsp.arrays import Floats, Mask, split
from gpseg.dsp.pitch import midi_to_hz
from gpseg.dsp.running import running_max, running_mean
from gpseg.mono.lead.harmonics import BLOCK, BLOCKS, FINE_HOP, heterodyne
from gpseg.mono.lead.line import RATE, Lead
from gpseg.sound import Samples, Signal
from gpseg.threads import thread_map

_HARMONICS, _TOP_HZ = 32, 7000
_PIECE_FRAMES, _MARGIN_FRAMES = 800, 8
# A low harmonic keeps to the contour, and is smoothed over more blocks than a high one can be.
_LOW_HARMONICS, _LOW_REACH, _HIGH_REACH = 4, 6, 3
_LEAST_VOICING, _EDGE_FRAMES = 0.3, 2  # a doubtful frame, and a few beside it, are taken out too


def accompaniment(signal: Signal, lead: Lead) -> Iterator[Samples]:
    """A signal at `RATE` less its lead, in successive blocks."""

    def piece(frames: range) -> Samples:
        start, stop = frames.start * FINE_HOP, min(frames.stop * FINE_HOP, len(signal))
        return signal.read(start, stop) - lead_sound(signal, lead, frames)[: stop - start]

    return thread_map(piece, split(range(-(-len(signal) // FINE_HOP)), _PIECE_FRAMES))


def lead_sound(signal: Signal, lead: Lead, frames: range) -> Samples:
    """The lead's share of the samples of those frames of its contour."""
    wider = np.arange(frames.start - _MARGIN_FRAMES, frames.stop + _MARGIN_FRAMES)
    samples = signal.read(wider[0] * FINE_HOP, (wider[-1] + 1) * FINE_HOP)
    pitch, voicing = (values.take(wider, mode="clip") for values in (lead.pitch, lead.voicing))
    sounding = running_max(voicing, _EDGE_FRAMES, _EDGE_FRAMES) > _LEAST_VOICING
    middles, places = (np.arange(len(wider) * BLOCKS) + 0.5) / BLOCKS, np.arange(len(wider))
    hz = np.interp(middles, places, midi_to_hz(pitch))
    gains = np.interp(middles, places, running_mean(sounding.astype(np.float32), 1, 1))
    turns, wanted = hz * (2 * np.pi / RATE), running_max(gains, 2 * _LOW_REACH, 2 * _LOW_REACH) > 0
    sums = heterodyne(samples, turns, wanted, _HARMONICS).view(np.float32)
    low, high = np.split(sums, [2 * _LOW_HARMONICS], axis=1)
    smooth = np.hstack([_smoothed(low, _LOW_REACH), _smoothed(high, _HIGH_REACH)])
    amplitudes = smooth.view(np.complex64) * (gains * 2 / BLOCK).astype(np.float32)[:, None]
    amplitudes *= hz[:, None] * np.arange(1, _HARMONICS + 1) < _TOP_HZ
    margin = _MARGIN_FRAMES * FINE_HOP
    return _oscillate(amplitudes, turns, wanted)[margin:-margin]


def _smoothed(values: Floats, reach: int) -> Floats:
    """Under a triangular window."""
    return running_mean(running_mean(values, reach, reach - 1), reach - 1, reach)


@njit(cache=True, nogil=True, fastmath=True)
def _oscillate(amplitudes: NDArray[np.complex64], turns: Floats, wanted: Mask) -> Samples:
    """The inverse of `heterodyne`: each block's sum of harmonics, by Horner's rule."""
    samples = np.zeros(len(turns) * BLOCK, np.float32)
    cosines, sines = np.empty(BLOCK, np.float32), np.empty(BLOCK, np.float32)
    real, imaginary = np.empty(BLOCK, np.float32), np.empty(BLOCK, np.float32)
    phasor = 1 + 0j
    for block in np.flatnonzero(wanted):
        step = np.exp(1j * turns[block])
        for i in range(BLOCK):
            cosines[i], sines[i], real[i], imaginary[i] = phasor.real, phasor.imag, 0, 0
            phasor *= step
        for amplitude in amplitudes[block, ::-1]:
            for i in range(BLOCK):
                x, y = real[i] + amplitude.real, imaginary[i] + amplitude.imag
                real[i], imaginary[i] = x * cosines[i] - y * sines[i], x * sines[i] + y * cosines[i]
        samples[block * BLOCK : (block + 1) * BLOCK] = real
    return samples
