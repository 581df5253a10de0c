"""Pitch spelling: sharp or flat, by nearness on the line of fifths to the key and the passage."""

import numpy as np

from gpseg.dsp.arrays import Integers
from gpseg.dsp.roll import Roll
from gpseg.dsp.running import running_mean
from gpseg.metre import Tonality

_CENTRE = {
    False: 2.4,
    True: 3.2,
}  # of a major and a minor key's notes, in fifths over the signature
_PASSAGE_NOTES = 12  # on each side
_IN_KEY = 3.0  # the worth, in fifths, of a name that the signature gives
_LEADS_ON = 1.5  # of a name from which the next note is a minor second, as F# is from G
_NEXT_NOTES, _NEXT_S = 8, 0.3  # the next note is among so many, and begins this near to the end
_ODD_NAME, _DOUBLE = 1.0, 3.0  # the price of E#, B#, Fb or Cb, and of a double sharp or flat


def spell(roll: Roll, key: Tonality) -> Integers:
    """Each note's name, as a count of fifths above C."""
    centre = key.sharps + _CENTRE[key.is_minor]
    plain = 7 * roll.pitches % 12
    nearest = plain + 12 * np.rint((centre - plain) / 12).astype(np.int64)
    passage = running_mean(nearest.astype(float), _PASSAGE_NOTES, _PASSAGE_NOTES)
    names = nearest[:, None] + np.array([0, -12, 12])
    costs = np.abs(names - ((centre + passage) / 2)[:, None] - 0.2)
    is_in_key = (names >= key.sharps - 1) & (names <= key.sharps + 5)
    is_leading_note = key.is_minor & (names == key.tonic_fifths + 5)
    costs -= _IN_KEY * (is_in_key | is_leading_note)
    costs += np.select(
        [abs(names - 2) > 17, abs(names - 2) > 10, abs(names - 2) > 8], [np.inf, _DOUBLE, _ODD_NAME]
    )
    leads_on = np.zeros(names.shape, bool)
    for ahead in range(1, min(_NEXT_NOTES + 1, len(roll))):
        step = roll.pitches[ahead:] - roll.pitches[:-ahead]
        follows = (abs(step) == 1) & (
            abs(roll.onsets_s[ahead:] - roll.offsets_s[:-ahead]) < _NEXT_S
        )
        leads_on[:-ahead] |= follows[:, None] & (abs(names[:-ahead] - nearest[ahead:, None]) == 5)
    return names[np.arange(len(roll)), (costs - _LEADS_ON * leads_on).argmin(axis=1)]
