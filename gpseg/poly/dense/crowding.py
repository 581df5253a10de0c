"""Whether a mix is dense, told from a sample of its frames before any part is taken out."""

import numpy as np

from gpseg.dsp.sound import Signal
from gpseg.models.templates import Template
from gpseg.music.notes import CONCERT_A_HZ
from gpseg.poly.notes import amplitudes, bands, dictionary

_FRAMES, _ROUNDS = 128, 10
_REST = 0.03  # of a loud frame's peak
# These were set by trial. Records have 12 to 30 such pitches, and a few clean tones up to 10.
_AUDIBLE, _CROWD = 0.05, 12  # a share of a frame's loudest pitch, and a number of pitches


def is_dense(signal: Signal) -> bool:
    """Whether the model needs many pitches to explain the usual frame."""
    frames = np.unique(np.linspace(0, len(signal) // bands.HOP, _FRAMES).astype(int))
    magnitudes = bands.measure(signal, frames.tolist())
    is_sounding = magnitudes.max(axis=1) > _REST * bands.loud_peak(magnitudes)
    if not is_sounding.any():
        return False
    spectrum = bands.without_noise_floor(bands.whiten(magnitudes[is_sounding]))
    plain = dictionary.build(Template(), dictionary.PITCHES, CONCERT_A_HZ, 0)
    levels = plain.levels(amplitudes.fit(spectrum, plain.matrix, _ROUNDS))
    counts = np.sum(levels > _AUDIBLE * levels.max(axis=1, keepdims=True), axis=1)
    return bool(np.median(counts) >= _CROWD)
