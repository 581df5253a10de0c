"""What the tune's network is shown: three spectrograms on one axis of pitch.

A short window follows a voice and its syllables, and a long one parts the partials of steady
notes. The third says how far from the middle of the stereo picture each partial lies, since a
record nearly always has its tune in the middle.
"""

import numpy as np

from gpseg.dsp.arrays import TINY, split
from gpseg.dsp.banded import Banded
from gpseg.dsp.pitch import midi_to_hz
from gpseg.dsp.running import running_mean
from gpseg.dsp.sound import Samples, Signal
from gpseg.dsp.spectrogram import spectra
from gpseg.mono.notes.contour import RATE

HOP = 320
HOP_S = HOP / RATE
BINS_A_SEMITONE = 3
LOWEST_BIN, BINS = 28, 273  # the first bin's MIDI number, and the count, which reaches 7.8 kHz

_SHORT_WINDOW, _LONG_WINDOW = 1024, 2048
_BLOCK_FRAMES = 256  # that are transformed at a time, and stay in the processor's cache
_ENVELOPE_BINS = 18  # each way, in the smoothing of the mean spectrum
_ENVELOPE_FLOOR = 0.02  # the share of that spectrum's top which is added to all of it
_FLATTENING = 0.6  # the power of it by which each frame is divided
_KNEE = 0.25  # of the mean magnitude: the scale is linear below this, and logarithmic above


def pitch_spectra(middle: Signal, side: Signal, frames: range, tuning_hz: float) -> Samples:
    """Magnitudes as (3, frames, `BINS`): the middle's under each window, and the side's.

    The signals are at `RATE`, and every third bin lies on a semitone of that tuning.
    """
    hz = midi_to_hz(LOWEST_BIN + np.arange(BINS) / BINS_A_SEMITONE, tuning_hz)
    short, long = _filters(hz, _SHORT_WINDOW), _filters(hz, _LONG_WINDOW)
    magnitudes = np.empty((3, len(frames), BINS), np.float32)
    for block in split(frames, _BLOCK_FRAMES):
        centred, aside = (spectra(signal, block, _SHORT_WINDOW, HOP) for signal in (middle, side))
        # A single channel that is merely louder on one side has no stereo picture.
        aside -= centred * (np.vdot(centred, aside).real / (np.vdot(centred, centred).real + TINY))
        steady = spectra(middle, block, _LONG_WINDOW, HOP)
        rows = slice(block.start - frames.start, block.stop - frames.start)
        for n, (filters, values) in enumerate([(short, centred), (long, steady), (short, aside)]):
            magnitudes[n, rows] = (filters @ np.abs(values).T).T
    return magnitudes


def compressed(magnitudes: Samples) -> Samples:
    """The `pitch_spectra` at any gain: two logarithmic levels, and the side's share of each bin."""
    envelope = running_mean(magnitudes[0].mean(axis=0), _ENVELOPE_BINS, _ENVELOPE_BINS)
    gains = (envelope + _ENVELOPE_FLOOR * envelope.max() + TINY) ** -_FLATTENING
    short, long, side = magnitudes * (gains / (_KNEE * np.mean(envelope * gains) + TINY))
    return np.stack([np.log1p(short), np.log1p(long), 3 * side / (short + side + 1)])


def _filters(hz: Samples, window: int) -> Banded:
    """Triangles at those frequencies, each at least as wide as interpolation needs."""
    centres = hz[:, None] * window / RATE
    widths = np.maximum(centres * (2 ** (1 / 12 / BINS_A_SEMITONE) - 1), 1)
    triangles = np.maximum(1 - np.abs(np.arange(window // 2 + 1) - centres) / widths, 0)
    return Banded((triangles / np.sqrt(widths)).astype(np.float32))
