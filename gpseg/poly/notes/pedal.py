"""A piano's sustain pedal, read from notes that ring on after the hand has left them.

The pedal is up whenever a note is damped, so each press lies between two such moments, and a MIDI
file with these presses sounds each note for as long as it was heard. The constants were set by
trial, on renders of performances.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gpseg.dsp.arrays import Floats, Integers
from gpseg.dsp.roll import Roll
from gpseg.music.notes import Note
from gpseg.music.parts import Pedal

_CHORD_S = 0.05  # onsets this close are one chord
_TOGETHER_S = 0.07  # and ends this close are one fall of the dampers
_UP_S = 0.05  # the least time for which the pedal is up
_HAND_SEMITONES, _NEXT_NOTES = 12, 24
_LEFT_S, _FEWEST_LEFT = 0.1, 2  # a press must hold so many notes for so long after their keys


def with_pedal(notes: Sequence[Note]) -> tuple[tuple[Note, ...], tuple[Pedal, ...]]:
    """One piano's notes, in order of onset, with their ``pedalled_s``; and the pedal's presses.

    The notes that one lift of the pedal damps are made to end together.
    """
    roll, held, presses, free_s = Roll.of(notes), list(notes), [], 0.0
    left_s, again_s = _next_onsets(roll)
    order = np.argsort(roll.offsets_s, kind="stable")
    ends_s, first = roll.offsets_s[order], 0
    damped_s = np.r_[ends_s[(roll.offsets_s < again_s)[order]], np.inf]
    while first < len(order):
        lift_s = min(damped_s[np.searchsorted(damped_s, ends_s[first])], ends_s[-1])
        stop = int(np.searchsorted(ends_s, lift_s + _TOGETHER_S))
        own: Integers = order[first:stop]
        keys_s, sounds_s = (
            np.maximum(left_s[own], free_s + _UP_S),
            roll.offsets_s[own].clip(0, lift_s),
        )
        if np.sum(sounds_s - keys_s > _LEFT_S) >= _FEWEST_LEFT:
            start_s = max(roll.onsets_s[own].min(), free_s) + _UP_S / 2
            presses.append(Pedal(float(start_s), float(lift_s), notes[0].part))
            for n, key_s, end_s in zip(own, keys_s.tolist(), sounds_s.tolist(), strict=True):
                if key_s < end_s:
                    held[n] = replace(notes[n], offset_s=end_s, pedalled_s=end_s - key_s)
        free_s, first = lift_s + _TOGETHER_S, stop
    return tuple(held), tuple(presses)


def _next_onsets(roll: Roll) -> tuple[Floats, Floats]:
    """When each note's hand plays its next note, and when its own key is next struck, if ever."""
    left_s, again_s = np.full((2, len(roll.pitches)), np.inf)
    for ahead in range(_NEXT_NOTES, 0, -1):
        is_next = roll.onsets_s[ahead:] - roll.onsets_s[:-ahead] > _CHORD_S
        is_next &= abs(roll.pitches[ahead:] - roll.pitches[:-ahead]) <= _HAND_SEMITONES
        left_s[:-ahead][is_next] = roll.onsets_s[ahead:][is_next]
    order = np.argsort(roll.pitches, kind="stable")
    is_again = np.diff(roll.pitches[order]) == 0
    again_s[order[:-1][is_again]] = roll.onsets_s[order[1:][is_again]]
    return left_s, again_s
