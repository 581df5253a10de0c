"""Pitch spelling: sharp or flat, by nearness on the line of fifths to the key and the passage."""

import numpy as np

from gpseg.dsp.arrays import Integers, Mask
from gpseg.dsp.roll import Roll
from gpseg.dsp.running import running_mean
from gpseg.music.tonality import Tonality

# Places on the line of fifths count from C, and costs are distances along it.
_MAJOR_CENTRE, _MINOR_CENTRE = 2.4, 3.2  # the middle of a key's notes, above its signature
_PASSAGE_NOTES = 12  # on each side of a note
_SHARPWARD = 0.2  # of two names that are about as near, the sharper is taken
_IN_KEY = 3.0  # the reward for a name that the signature gives, or for a minor key's leading note
_LEADS_ON = 1.5  # the reward for a name that is a minor second from a next note, as F# is from G
_NEXT_NOTES, _NEXT_S = 8, 0.3  # a next note is among so many, and begins this near to the end
_ODD_NAME, _DOUBLE = 1.0, 3.0  # the cost of E#, B#, Fb or Cb, and of a double sharp or flat


def spell(roll: Roll, key: Tonality) -> Integers:
    """Each note's name, as a count of fifths above C."""
    centre = key.sharps + (_MINOR_CENTRE if key.is_minor else _MAJOR_CENTRE)
    plain = 7 * roll.pitches % 12
    nearest = plain + 12 * np.rint((centre - plain) / 12).astype(np.int64)
    passage = running_mean(nearest.astype(float), _PASSAGE_NOTES, _PASSAGE_NOTES)
    names = nearest[:, None] + np.array([0, -12, 12])  # twelve fifths apart, names sound the same
    costs = np.abs(names - ((centre + passage) / 2)[:, None] - _SHARPWARD)
    is_in_key = (names >= key.sharps - 1) & (names <= key.sharps + 5)
    is_leading_note = key.is_minor & (names == key.tonic_fifths + 5)
    costs -= _IN_KEY * (is_in_key | is_leading_note)
    from_d = abs(names - 2)  # D is the middle of the names, with F and B three fifths away
    costs += np.select([from_d > 17, from_d > 10, from_d > 8], [np.inf, _DOUBLE, _ODD_NAME])
    costs -= _LEADS_ON * _lead_on(roll, names, nearest)
    return names[np.arange(len(roll)), costs.argmin(axis=1)]


def _lead_on(roll: Roll, names: Integers, nearest: Integers) -> Mask:
    """Which of (notes, names) lie a minor second from a next note, under its ``nearest`` name."""
    leads_on = np.zeros(names.shape, bool)
    for ahead in range(1, min(_NEXT_NOTES + 1, len(roll))):
        is_semitone = abs(roll.pitches[ahead:] - roll.pitches[:-ahead]) == 1
        is_next = abs(roll.onsets_s[ahead:] - roll.offsets_s[:-ahead]) < _NEXT_S
        is_minor_second = abs(names[:-ahead] - nearest[ahead:, None]) == 5
        leads_on[:-ahead] |= (is_semitone & is_next)[:, None] & is_minor_second
    return leads_on
