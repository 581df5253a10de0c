"""Frequencies, MIDI numbers and the partials of a stiff string. Scalars or arrays alike."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpseg.music.notes import CONCERT_A_HZ, CONTOUR_HOP_S, Note

# A piano's inharmonicity doubles about every eight semitones up from its wound bass strings,
# where it levels off (Young, "Inharmonicity of plain wire piano strings", 1952).
_DOUBLING_SEMITONES = 8
_LEVEL_BELOW_MIDI = 45


def midi_to_hz(pitch_midi: ArrayLike, tuning_hz: float = CONCERT_A_HZ) -> Any:
    """The frequency of a MIDI number, whole or not, with A4 at ``tuning_hz``."""
    return tuning_hz * 2 ** ((np.asarray(pitch_midi) - 69) / 12)


def hz_to_midi(frequency_hz: ArrayLike, tuning_hz: float = CONCERT_A_HZ) -> Any:
    """The fractional MIDI number of a frequency, with A4 at ``tuning_hz``."""
    return 69 + 12 * np.log2(np.asarray(frequency_hz) / tuning_hz)


def bend_at(note: Note, times_s: ArrayLike) -> Any:
    """A note's frequency at those times over its ``frequency_hz``, held past the contour's ends."""
    contour = note.contour_cents or (0.0,)
    knots_s = note.onset_s + CONTOUR_HOP_S * np.arange(len(contour))
    return 2 ** (np.interp(np.asarray(times_s), knots_s, contour) / 1200)


def partial_hz(fundamental_hz: ArrayLike, numbers: ArrayLike, stiffness: float = 0.0) -> Any:
    """Where partials ``numbers`` (from 1) lie, given the inharmonicity at middle C. Broadcasts."""
    semitones = np.maximum(hz_to_midi(fundamental_hz), _LEVEL_BELOW_MIDI) - 60
    b = stiffness * 2 ** (semitones / _DOUBLING_SEMITONES)
    h = np.asarray(numbers)
    return np.asarray(fundamental_hz) * h * np.sqrt((1 + b * h**2) / (1 + b))
