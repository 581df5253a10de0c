"""Measure the harmonics of a voice whose pitch is roughly known, and from them its exact pitch.

Each harmonic is brought to rest by multiplying the sound with a sinusoid that follows the rough
pitch (heterodyning). So a glide or a vibrato smears none of them, as it would in a spectrum.
"""

import numpy as np
from numba import njit
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from gpseg.dsp.arrays import TINY, Floats, Mask
from gpseg.dsp.pitch import midi_to_hz
from gpseg.dsp.spectrogram import hann
from gpseg.mono.lead.line import RATE
from gpseg.notes import CONTOUR_HOP_S
from gpseg.sound import Samples

FINE_HOP = round(CONTOUR_HOP_S * RATE)
NUMBERS = np.arange(1, 17)

BLOCKS = 4  # sums of samples in a hop, over which the window is taken to be level
BLOCK = FINE_HOP // BLOCKS
_WINDOW_BLOCKS = 24
_TOP_HZ = 7000
_OUTLIER_HZ = 8.0  # a harmonic this far from its place has half the say, since it may be another's
_TILT = 1.5  # a harmonic's say is its amplitude times this power of its number


def measure(samples: Samples, pitch: Floats, wanted: Mask) -> tuple[Floats, Floats]:
    """The exact pitch of each ``wanted`` frame, and its harmonics' amplitudes, (frames, `NUMBERS`).

    Frame n is centred on sample n × `FINE_HOP`.
    """
    hz = midi_to_hz(pitch)
    blocks = np.arange(len(pitch) * BLOCKS)
    turns = np.interp((blocks + 0.5) / BLOCKS, np.arange(len(hz)), hz) * (2 * np.pi / RATE)
    samples = np.pad(samples, (0, max(len(blocks) * BLOCK - len(samples), 0)))
    sums = heterodyne(samples, turns, np.repeat(wanted, BLOCKS), len(NUMBERS))
    sums = np.pad(sums, ((_WINDOW_BLOCKS // 2 + 1,) * 2, (0, 0)))
    windows = sliding_window_view(sums, _WINDOW_BLOCKS + 2, axis=0)[::BLOCKS][: len(pitch)]
    taper = hann(_WINDOW_BLOCKS)
    tapers = np.transpose([np.pad(taper, ends) for ends in ((0, 2), (2, 0))]) / taper.sum()
    before, after = np.moveaxis(windows @ (2 / BLOCK * tapers).astype(np.complex64), -1, 0)
    errors_hz = np.angle(after * before.conj()) * RATE / (2 * np.pi * 2 * BLOCK)
    amplitudes = np.abs(before + after) / 2 * (hz[:, None] * NUMBERS < _TOP_HZ)
    say = amplitudes * NUMBERS**_TILT / (1 + (errors_hz / _OUTLIER_HZ) ** 2)
    error_hz = np.sum(say * errors_hz / NUMBERS, axis=1) / (say.sum(axis=1) + TINY)
    return pitch + 12 * np.log2(np.clip(1 + error_hz / hz, 0.95, 1.05)), amplitudes


@njit(cache=True, nogil=True, fastmath=True)
def heterodyne(samples: Samples, turns: Floats, wanted: Mask, count: int) -> NDArray[np.complex64]:
    """Each block's sum against ``count`` harmonics of a phase that gains ``turns`` a sample."""
    sums = np.zeros((len(turns), count), np.complex64)
    cosines, sines = np.empty(BLOCK, np.float32), np.empty(BLOCK, np.float32)
    real, imaginary = np.empty(BLOCK, np.float32), np.empty(BLOCK, np.float32)
    phasor = 1 + 0j
    for block in np.flatnonzero(wanted):
        step = np.exp(-1j * turns[block])
        for i in range(BLOCK):
            cosines[i], sines[i] = phasor.real, phasor.imag
            real[i], imaginary[i] = samples[block * BLOCK + i], 0
            phasor *= step
        for h in range(count):
            x = y = np.float32(0)
            for i in range(BLOCK):
                a = real[i] * cosines[i] - imaginary[i] * sines[i]
                b = real[i] * sines[i] + imaginary[i] * cosines[i]
                real[i], imaginary[i], x, y = a, b, x + a, y + b
            sums[block, h] = complex(x, y)
    return sums
