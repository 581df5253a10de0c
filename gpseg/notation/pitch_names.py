"""Pitch spelling: sharp or flat, by the key, the harmony and the direction of the line.

Names are places on the line of fifths, counted from C. Any twelve in a row name each pitch class
once, so each chord takes the cheapest such row. A name costs more the further it lies from the key
and the passage, as in Temperley (2001), and for each augmented or diminished interval that it makes
with the notes around it. So chords come out in thirds. The costs were set by trial.
"""

from collections.abc import Sequence

import numpy as np

from gpseg.dsp.arrays import Floats, Integers
from gpseg.dsp.roll import Roll
from gpseg.dsp.running import running_mean
from gpseg.music.chords import QUALITIES, Chord, fifths_of_degree
from gpseg.music.tonality import Tonality

_ROWS = np.arange(-11, 7)  # where each row of twelve begins, from the key's signature
_MAJOR_CENTRE, _MINOR_CENTRE = 2.5, 3.0  # the middle of a key's notes, above its signature
_PASSAGE_NOTES, _PASSAGE_SHARE = 48, 0.5  # on each side of a note, and their say in the centre
_DISTANCE = 0.3  # the cost of each fifth from the centre
_IN_KEY = 0.6  # the reward for a name that the signature gives, or for a minor key's leading note
_ODD_NAME, _DOUBLE = 0.5, 1.6  # the cost of E#, B#, Fb or Cb, and of a double sharp or flat
_FIRM = 30.0  # of going against a chord symbol, of a triad not in thirds, and of F against F#
_EARLY_S = 0.08  # a note this soon before a chord symbol belongs to it

_NEAR_NOTES, _NEAR_S = 10, 0.4  # a neighbour is among so many, and its weight fades in this time
_APART = 0.8  # the weight of a neighbour that ends as a note begins, if one that overlaps has 1
_OVERLAP_S = 0.06
# By fifths: the costs of an augmented unison, fifth, second, sixth and third, or their inversions.
_INTERVALS = np.array([0.0] * 7 + [2.0, 2.0, 1.6, 1.6, 3.0])
_LEADS_ON, _NEXT_S = 3.8, 0.5  # the reward for a minor second to a note this soon after: F# to G
_TRIAD_FIFTHS = 4  # a major or minor triad spans so many


def spell(roll: Roll, key: Tonality, symbols: Sequence[Chord] = ()) -> Integers:
    """Each note's name, as a count of fifths above C. ``symbols`` are in order of time."""
    if not len(roll):
        return np.zeros(0, np.int64)
    rows = key.sharps + _ROWS
    names = rows + (7 * roll.pitches[:, None] - rows) % 12  # as (notes, rows)
    own = _name_costs(roll, names, key)
    costs = own + _interval_costs(roll, names, own - own.min(axis=1, keepdims=True))
    costs -= _FIRM * _are_in_symbols(roll, names, symbols)
    chords = roll.chords()
    firsts = np.flatnonzero(np.diff(chords, prepend=-1))
    spans = np.maximum.reduceat(names, firsts) - np.minimum.reduceat(names, firsts)
    classes = np.bincount(np.unique(12 * chords + roll.pitches % 12) // 12)
    is_triad = (classes >= 3) & (spans.min(axis=1) <= _TRIAD_FIFTHS)
    totals = np.add.reduceat(costs, firsts) + _FIRM * is_triad[:, None] * (spans > _TRIAD_FIFTHS)
    return names[np.arange(len(roll)), totals.argmin(axis=1)[chords]]


def _name_costs(roll: Roll, names: Integers, key: Tonality) -> Floats:
    """The cost of each name in the key and the passage."""
    centre = key.sharps + (_MINOR_CENTRE if key.is_minor else _MAJOR_CENTRE)
    nearest = (7 * roll.pitches - centre + 6) % 12 - 6  # from the centre
    passage = centre + _PASSAGE_SHARE * running_mean(nearest, _PASSAGE_NOTES, _PASSAGE_NOTES)
    is_in_key = (names >= key.sharps - 1) & (names <= key.sharps + 5)
    is_in_key |= key.is_minor & (names == key.tonic_fifths + 5)
    from_d = abs(names - 2)  # D is the middle of the names, with F and B three fifths away
    oddness = np.select([from_d > 17, from_d > 10, from_d > 8], [1e3, _DOUBLE, _ODD_NAME])
    return _DISTANCE * abs(names - passage[:, None]) - _IN_KEY * is_in_key + oddness


def _interval_costs(roll: Roll, names: Integers, excesses: Floats) -> Floats:
    """The cost of each name's intervals with its neighbours, as the same row would name them.

    ``excesses`` is what each name costs beyond its note's best, which a neighbour charges too.
    """
    costs, leading, clashes = np.zeros((3, *names.shape))
    weights, chords = np.ones((len(roll), 1)), roll.chords()
    for lag in range(1, min(_NEAR_NOTES + 1, len(roll))):
        early, late = slice(-lag), slice(lag, None)
        fifths, is_chord = abs(names[late] - names[early]), chords[late] == chords[early]
        gaps_s = roll.onsets_s[late] - roll.offsets_s[early]
        weight = np.where(gaps_s < -_OVERLAP_S, 1, _APART * np.exp(-gaps_s.clip(0) / _NEAR_S))[
            :, None
        ]
        is_semitone = abs(roll.pitches[late] - roll.pitches[early]) == 1
        for one, other in ((early, late), (late, early)):
            costs[one] += weight * (_INTERVALS[fifths] + excesses[other].clip(0, _INTERVALS.max()))
            weights[one] += weight
            clashes[one] += (is_semitone & is_chord)[:, None] & (fifths == 7)
        is_next = is_semitone & ~is_chord & (abs(gaps_s) < _NEXT_S)
        leads = is_next[:, None] * ((_LEADS_ON * (fifths == 5)) - excesses[late]).clip(0)
        leading[early] = np.maximum(leading[early], leads)
    leading[clashes.any(axis=1)] = 0  # or F with F#, before G, would become E# with F#
    return costs / np.sqrt(weights) - leading + _FIRM * clashes


def _are_in_symbols(roll: Roll, names: Integers, symbols: Sequence[Chord]) -> Floats:
    """1 for each name that is in the chord symbol of its time, unless it is a double accidental."""
    found, times_s = np.zeros(names.shape), roll.onsets_s + _EARLY_S
    for chord in symbols:
        own = slice(*times_s.searchsorted([chord.start_s, chord.end_s]))
        if own.start < own.stop:
            degrees = [*QUALITIES[chord.quality][1].split(), chord.bass]
            tones = [chord.root + fifths_of_degree(degree) for degree in degrees]
            found[own] = np.isin(names[own], [tone for tone in tones if abs(tone - 2) <= 10])
    return found
