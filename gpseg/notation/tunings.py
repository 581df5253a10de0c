"""The strings of a fretted instrument, where the user has not named them."""

import numpy as np

from gpseg.base.fields import TUNINGS, parse_strings
from gpseg.dsp.arrays import Integers

GUITARS, BASSES = range(25, 33), range(33, 39)  # General MIDI's programs, from 1

_LEAST_NOTES, _LEAST_SHARE = 3, 0.02  # fewer notes below the lowest string are taken for slips
_MOST_DROP = 4  # semitones; anything lower needs another string, a fourth below the lowest
_FOURTH = 5


def usual_strings(program: int, pitches: Integers) -> tuple[int, ...] | None:
    """The standard tuning from string 1, or None if the instrument has no frets.

    If enough notes lie below it, the lowest string is dropped, or another is added.
    """
    if program not in GUITARS and program not in BASSES:
        return None
    *upper, bottom = parse_strings(TUNINGS["guitar" if program in GUITARS else "bass"])
    below = np.sort(pitches[(pitches < bottom) & (pitches >= bottom - 12)])
    if len(below) < max(_LEAST_NOTES, _LEAST_SHARE * len(pitches)):
        return (*upper, bottom)
    lowest = int(below[len(below) // 10])
    if bottom - lowest <= _MOST_DROP:
        return (*upper, lowest)
    return (*upper, bottom, min(lowest, bottom - _FOURTH))
