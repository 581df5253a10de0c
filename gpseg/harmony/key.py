"""The key of a piece, by a log-linear score of its pitch classes against each tonic and mode."""

import numpy as np

from gpseg.base.weights import load_weights
from gpseg.dsp.arrays import TINY, Floats
from gpseg.dsp.roll import Roll
from gpseg.music.tonality import Tonality

DEGREES = ("1", "b2", "2", "b3", "3", "4", "#4", "5", "b6", "6", "b7", "7")
CUES = (
    *(f"major {degree}" for degree in DEGREES),
    *(f"minor {degree}" for degree in DEGREES),
    "tonic in the bass", "fifth in the bass", "opens on the triad", "opens on the tonic",
    "closes on the triad", "closes on the tonic", "minor",
)  # fmt: skip

_END_S = 2.5  # the opening and the close last this long
_LONGEST_S = 1.0  # a longer note counts no more than this, so that a pedal cannot hide a melody
_BASS_SHARE = 0.25
_OCTAVE_WEIGHT = 4.0  # at either end, a note counts this much more than one an octave higher


def find_key(roll: Roll) -> Tonality | None:
    """The likeliest of the 24 keys, or None if there are no notes."""
    if not len(roll):
        return None
    weights = np.array([load_weights("key")["key"][cue] for cue in CUES])
    is_minor, tonic = divmod(int(np.argmax(cues_of(roll) @ weights)), 12)
    return Tonality.on(tonic, bool(is_minor))


def cues_of(roll: Roll) -> Floats:
    """The `CUES` of each key, as (24, cues): the major keys from C upwards, then the minor."""
    lengths = np.sqrt(np.minimum(roll.durations_s, _LONGEST_S))
    lowness = _OCTAVE_WEIGHT ** (-roll.pitches / 12)

    def shares(weight: Floats) -> Floats:
        """Each pitch class's share, as (tonics, semitones above the tonic)."""
        totals = np.bincount(roll.pitches % 12, lengths * weight, 12)
        return np.array([np.roll(totals, -tonic) for tonic in range(12)]) / (totals.sum() + TINY)

    whole = np.sqrt(shares(np.ones(len(roll))))
    whole -= whole.mean()
    bass = shares(1.0 * (roll.pitches <= np.quantile(roll.pitches, _BASS_SHARE)))
    ends = [1.0 * (abs(roll.onsets_s - roll.onsets_s[end]) < _END_S) for end in (0, -1)]
    modes = []
    for is_minor, third in enumerate((4, 3)):
        columns = [whole * (1 - is_minor), whole * is_minor, bass[:, [0, 7]]]
        for end in ends:
            columns += [shares(end)[:, [0, third, 7]].sum(axis=1), shares(end * lowness)[:, 0]]
        modes.append(np.column_stack([*columns, np.full(12, is_minor)]))
    return np.vstack(modes)
