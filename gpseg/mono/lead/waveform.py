"""The lead's own waveform, rebuilt from its pitch contour so that it can be taken out of the mix.

In the model, each harmonic is a sinusoid on the contour whose complex amplitude is a slowly varying
Gaussian process. Its posterior mean is the sound brought to rest by that sinusoid and smoothed.
"""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gpseg.base.forks import fork_map
from gpseg.dsp.arrays import split
from gpseg.dsp.pitch import midi_to_hz
from gpseg.dsp.running import running_max, running_mean
from gpseg.dsp.sound import Samples, Signal
from gpseg.mono.lead.heterodyne import FINE_HOP, MOST_HARMONICS, Oscillators, in_blocks
from gpseg.mono.lead.line import Lead

_CHUNK_FRAMES, _MARGIN_FRAMES = 1600, 8
# A low harmonic keeps to the contour, and is smoothed over more blocks than a high one can be.
_LOW_HARMONICS, _LOW_REACH, _HIGH_REACH = 4, 12, 6
_LEAST_VOICING, _EDGE_FRAMES = 0.3, 2  # a doubtful frame, and a few beside it, are taken out too
_RUN_BLOCKS = 16  # that are smoothed by one product of matrices


def accompaniment(signal: Signal, lead: Lead) -> Iterator[Samples]:
    """A signal at `RATE` less its lead, in successive blocks."""

    def chunk(frames: range) -> Samples:
        start, stop = frames.start * FINE_HOP, min(frames.stop * FINE_HOP, len(signal))
        return signal.read(start, stop) - lead_sound(signal, lead, frames)[: stop - start]

    return fork_map(chunk, split(range(-(-len(signal) // FINE_HOP)), _CHUNK_FRAMES))


def lead_sound(signal: Signal, lead: Lead, frames: range) -> Samples:
    """The lead's share of the samples of those frames of its contour."""
    wider = np.arange(frames.start - _MARGIN_FRAMES, frames.stop + _MARGIN_FRAMES)
    samples = signal.read(wider[0] * FINE_HOP, (wider[-1] + 1) * FINE_HOP)
    pitch, voicing = (values.take(wider, mode="clip") for values in (lead.pitch, lead.voicing))
    sounding = running_max(voicing, _EDGE_FRAMES, _EDGE_FRAMES) > _LEAST_VOICING
    gains = in_blocks(running_mean(sounding.astype(np.float32), 1, 1)).astype(np.float32)
    wanted = running_max(gains, _LOW_REACH, _LOW_REACH) > 0
    oscillators = Oscillators(in_blocks(midi_to_hz(pitch)), wanted, MOST_HARMONICS)
    parts = oscillators.analyse(samples).view(np.float32)  # real and imaginary in turn
    smooth = smoothed(parts, _HIGH_REACH)
    smooth[:, : 2 * _LOW_HARMONICS] = smoothed(parts[:, : 2 * _LOW_HARMONICS], _LOW_REACH)
    smooth *= gains[:, None]
    margin = _MARGIN_FRAMES * FINE_HOP
    return oscillators.synthesise(smooth.view(np.complex64))[margin:-margin]


def smoothed(values: Samples, reach: int) -> Samples:
    """The means of (blocks, columns) under a triangle that falls to 0 at ``reach`` blocks away."""
    padded = np.pad(values, ((reach, reach + _RUN_BLOCKS), (0, 0)))
    runs = sliding_window_view(padded, _RUN_BLOCKS + 2 * reach, axis=0)[::_RUN_BLOCKS]
    away = np.arange(-reach, _RUN_BLOCKS + reach) - np.arange(_RUN_BLOCKS)[:, None]
    triangles = (np.maximum(reach - np.abs(away), 0) / reach**2).astype(np.float32)
    means: Samples = triangles @ runs.swapaxes(1, 2)
    return means.reshape(-1, values.shape[1])[: len(values)]
