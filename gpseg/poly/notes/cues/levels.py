"""Cues from the fitted levels of the candidate's pitch and of other pitches."""

import numpy as np
from numpy.typing import NDArray

from gpseg.dsp.arrays import TINY, Floats
from gpseg.poly.notes.cues.surroundings import AFTER, QUIET, Surroundings
from gpseg.poly.notes.dictionary import PITCHES, TUNINGS
from gpseg.poly.notes.levels import HARMONIC_STEPS

_FAINT = 0.1  # of the reference level: added where only loud pitches should count
_RARE = 0.003  # the same, for a pitch's share of the chunk
_FIFTH, _NEAR_OCTAVE, _REGISTER = 7, 11, 6  # semitones; the last is each side of the mean pitch
_MIDDLE_C = PITCHES.index(60)


def rise(s: Surroundings) -> Floats:
    """How much the pitch's level rises at the onset, or how clear an attack it has."""
    return np.log(s.onsets.strength + QUIET)


def risen_level(s: Surroundings) -> Floats:
    """The pitch's level 40 ms after the onset. For a given rise, the lower the newer the note."""
    return np.log(s.level((2, 2)))


def sustain(s: Surroundings) -> Floats:
    """The pitch's least level over the next 120 ms. A note lasts, and a thump does not."""
    return np.log(s.course((2, 6)).min(axis=1) + QUIET)


def late_level(s: Surroundings) -> Floats:
    """The pitch's level a quarter of a second after the onset."""
    return np.log(s.level((9, 16)))


def total_level(s: Surroundings) -> Floats:
    """A new pitch's level summed over its life, which is the only sign of a slow attack."""
    total = (s.course((1, s.alive.shape[1])) * s.alive).sum(axis=1)
    return np.log(total + _FAINT) * (1 - s.restruck)


def loudness(s: Surroundings) -> Floats:
    """The reference level itself. It is low in a rest, where noise is the loudest thing."""
    return np.log(s.reference)


def in_tune(s: Surroundings) -> Floats:
    """The share of the pitch's level that is on its middle template, and not flat or sharp."""
    own = s.at(s.chunk.amplitudes, np.arange(2, 6), TUNINGS * s.pitch[:, None] + range(TUNINGS))
    return own[:, :, TUNINGS // 2].sum(axis=1) / (own.sum(axis=(1, 2)) + TINY)


def noise(s: Surroundings) -> Floats:
    """The level of the noise templates, compared with the pitch's own."""
    level = s.mean_rows(s.chunk.amplitudes[:, s.chunk.dictionary.pitched :], AFTER).sum(axis=1)
    return np.log1p(level / s.reference / s.level(AFTER))


def leakage(s: Surroundings) -> Floats:
    """The level of the louder neighbouring semitone, which may be leaking into this one."""
    return np.log1p(np.maximum(s.beside(s.chord, -1), s.beside(s.chord, 1)) / s.level(AFTER))


def overtone(s: Surroundings) -> Floats:
    """The level of the pitches that have this one as a partial."""
    below = sum(s.beside(s.chord, -step) for step in HARMONIC_STEPS)
    return np.log1p(below / s.level(AFTER))


def voice_leading(s: Surroundings) -> Floats:
    """The greatest fall of any pitch within a fifth, since a part that moves leaves a note."""
    steps = abs(_steps(s))
    falls = (s.chord_before - s.chord) * ((steps > 0) & (steps <= _FIFTH))
    return np.log(falls.max(axis=1) + _FAINT)


def octaves_up(s: Surroundings) -> Floats:
    """The pitch, in octaves above middle C."""
    return ((s.pitch - _MIDDLE_C) / 12).astype(np.float32)


def above_register(s: Surroundings) -> Floats:
    """Octaves above the chunk's usual pitches, if a lower note could explain this one."""
    usage = s.chunk.usage
    centre = usage @ np.arange(len(usage)) / (usage.sum() + TINY)
    lower = (s.chord * (_steps(s) <= -_NEAR_OCTAVE)).sum(axis=1)
    return np.maximum(s.pitch - centre - _REGISTER, 0) / 12 * lower / (lower + s.level(AFTER))


def pitch_usage(s: Surroundings) -> Floats:
    """How much the whole chunk uses this pitch, compared with its commonest pitch."""
    usage = s.chunk.usage
    return np.log(usage[s.pitch] / (usage.max() + TINY) + _RARE)


def _steps(s: Surroundings) -> NDArray[np.int8]:
    """(candidates, pitches): how many semitones above the candidate each pitch is."""
    return np.arange(len(PITCHES), dtype=np.int8) - s.pitch.astype(np.int8)[:, None]
