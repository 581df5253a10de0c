"""Measure the harmonics of a voice whose pitch is roughly known, and from them its exact pitch."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gpseg.dsp.arrays import TINY, Floats, Mask
from gpseg.dsp.pitch import midi_to_hz
from gpseg.dsp.sound import Samples
from gpseg.dsp.spectrogram import hann
from gpseg.mono.lead.heterodyne import BLOCK, BLOCKS, Amplitudes, Oscillators, in_blocks
from gpseg.mono.lead.line import RATE

_NUMBERS = np.arange(1, 17, dtype=np.float32)  # of the harmonics that are measured
_WINDOW_BLOCKS = 24
_OUTLIER_HZ = 8.0  # a harmonic this far from its place has half the weight: it may be another's
_TILT = 1.5  # a harmonic's weight is its amplitude times this power of its number
_MOST_ERROR = 0.05  # of the rough frequency, as a share of it


def refine(samples: Samples, pitch: Floats, wanted: Mask) -> tuple[Floats, Floats]:
    """The exact pitch of each ``wanted`` frame, and its harmonics' amplitudes, (frames, 16).

    There are `FINE_HOP` samples for each frame, and a frame is centred on the first of its own.
    A harmonic's distance from its place is how far its phase turns in two blocks.
    """
    hz = midi_to_hz(pitch)
    before, after = _windowed(samples, hz, wanted)
    errors_hz = np.angle(after * before.conj()) * (RATE / (2 * np.pi * 2 * BLOCK))
    amplitudes = np.abs(before + after) / 2
    weights = amplitudes * _NUMBERS**_TILT / (1 + (errors_hz / _OUTLIER_HZ) ** 2)
    error_hz = (weights * errors_hz) @ (1 / _NUMBERS) / (weights.sum(axis=1) + TINY)
    return pitch + 12 * np.log2(1 + np.clip(error_hz / hz, -_MOST_ERROR, _MOST_ERROR)), amplitudes


def harmonic_power(samples: Samples, pitch: Floats, wanted: Mask) -> Floats:
    """The power of the harmonics in each ``wanted`` frame. The frames are those of `refine`."""
    before, after = _windowed(samples, midi_to_hz(pitch), wanted)
    parts = ((before + after) / 2).view(np.float32)
    power: Floats = np.einsum("th,th->t", parts, parts) / 2
    return power


def _windowed(samples: Samples, hz: Floats, wanted: Mask) -> Amplitudes:
    """Amplitudes under a window, a block before and a block after each frame: (2, frames, 16)."""
    oscillators = Oscillators(in_blocks(hz), np.repeat(wanted, BLOCKS), len(_NUMBERS))
    reach = _WINDOW_BLOCKS // 2 + 1
    parts = np.pad(oscillators.analyse(samples).view(np.float32), ((reach, reach), (0, 0)))
    windows = sliding_window_view(parts, 2 * reach, axis=0)[::BLOCKS][: len(hz)]
    taper = hann(_WINDOW_BLOCKS)
    tapers = np.array([np.pad(taper, (0, 2)), np.pad(taper, (2, 0))]) / taper.sum()
    means = tapers.astype(np.float32) @ windows.swapaxes(1, 2)
    amplitudes: Amplitudes = means.view(np.complex64).swapaxes(0, 1)
    return amplitudes
