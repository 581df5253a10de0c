"""The exact fundamental of each stretch of the line, from how its harmonics' phases advance."""

import numpy as np

from gpseg.dsp.arrays import TINY, Floats, Integers
from gpseg.dsp.pitch import midi_to_hz
from gpseg.mono.bass.passage import HOP_S, Passage

_HARMONICS = 5
_LAGS = (2, 6)  # frames: the short lag is unambiguous, and the long one exact
_OFFSETS = np.linspace(-0.48, 0.48, 49)  # semitones


def fundamentals_hz(passage: Passage, starts: Integers, pitches: Integers) -> Floats:
    """For stretches that each last until the next begins, the frequency near its MIDI number."""
    lengths = np.diff(starts, append=len(passage.frames))
    frames, named_hz = passage.frames[starts[0] :], midi_to_hz(pitches, passage.tuning_hz)
    partials = passage.partials(named_hz.repeat(lengths), _HARMONICS)[0]
    trials_hz = (named_hz[:, None] * 2 ** (_OFFSETS / 12)).astype(np.float32)
    numbers = np.arange(1, _HARMONICS + 1, dtype=np.float32)[:, None, None]
    left = (starts + lengths).repeat(lengths) - frames
    agreement = np.zeros(trials_hz.shape) - TINY * np.abs(_OFFSETS)
    for lag in _LAGS:
        turns = np.roll(partials, -lag, axis=1) * partials.conj() * (left > lag + 1)
        turns /= np.sqrt(np.abs(turns)) + TINY
        sums = np.add.reduceat(turns, starts - starts[0], axis=1)[..., None]
        errors = np.angle(sums) - 2 * np.pi * lag * HOP_S * numbers * trials_hz
        agreement += (np.abs(sums) * np.cos(errors)).sum(axis=0)
    return trials_hz[np.arange(len(starts)), agreement.argmax(axis=1)].astype(float)
