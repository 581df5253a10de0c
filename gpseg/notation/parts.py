"""Which staves a score has, and which notes go on each."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpseg.dsp.arrays import Integers
from gpseg.dsp.roll import Roll
from gpseg.music.notes import Note
from gpseg.music.parts import Part
from gpseg.music.score import Fretboard
from gpseg.notation.hands import share_hands
from gpseg.notation.lines import follow_lines
from gpseg.notation.tunings import fretboard_of

# General MIDI's bowed strings but the harp, its ensembles and voices, brass, reeds and pipes.
ONE_NOTE_PROGRAMS = frozenset(range(41, 81)) - {47}

_MOST_LINES = 6  # a thicker texture is written on two staves, unless a number of parts is given
_MELODY_VOICES = 1.2  # the mean number of notes at once, below which there is only a melody
_MELODY_SEMITONES = 31  # the widest range of a melody that one staff holds
_SETTLED_S = 0.1  # notes are counted this long after each onset, when the last have died away


@dataclass(frozen=True, eq=False)
class Parts:
    """Each note's staff, from 0 at the top, and what the staves are."""

    staves: Integers
    count: int
    is_keyboard: bool = False
    fretboard: Fretboard | None = None


def divide(
    notes: Sequence[Note],
    program: int,
    count: int | None = None,
    strings: tuple[int, ...] | None = None,
    capo: int = 0,
) -> Parts:
    """Share notes, in order of onset, among staves.

    Args:
        program: The General MIDI instrument, from 1.
        count: How many lines to follow. By default a fretted instrument or a melody has one staff,
            winds, bowed strings and voices have one for each note of their usual chord, and
            anything else has two.
        strings: The open strings from string 1, which make any instrument a fretted one.
        capo: The fret of its capo, or 0.
    """
    roll = Roll.of(notes)
    one = np.zeros(len(roll), np.int64)
    if count and count > 1:
        return Parts(follow_lines(notes, count), count)
    if fretboard := fretboard_of(Part("", program, strings, capo), roll):
        return Parts(one, 1, fretboard=fretboard)
    if count or not notes:
        return Parts(one, 1)
    voices = np.maximum(roll.polyphony(roll.chord_times_s(roll.chords()) + _SETTLED_S), 1)
    low, high = np.quantile(roll.pitches, (0.02, 0.98))
    usual = round(np.quantile(voices, 0.6))
    if program in ONE_NOTE_PROGRAMS and usual <= _MOST_LINES:
        return Parts(follow_lines(notes, usual) if usual > 1 else one, usual)
    if voices.mean() < _MELODY_VOICES and high - low <= _MELODY_SEMITONES:
        return Parts(one, 1)
    return Parts(share_hands(roll), 2, is_keyboard=True)
