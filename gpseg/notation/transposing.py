"""Keys, notes and chords as a transposing instrument reads them, so many semitones higher."""

from dataclasses import replace

from gpseg.music.chords import Chord
from gpseg.music.score import Head
from gpseg.music.tonality import Tonality

_MOST_SHARPS = 6  # a key with more is written in flats
_NAMES = range(-15, 20)  # in fifths, from F double flat to B double sharp
_ROOTS = range(-7, 11)  # from C flat to A sharp


def written_key(key: Tonality, semitones: int) -> Tonality:
    """The key of a part that sounds in ``key``."""
    if not semitones:
        return key
    sharps = key.sharps + (7 * semitones + 5) % 12 - 5
    return replace(key, sharps=_nearest_in(range(-_MOST_SHARPS, _MOST_SHARPS + 1), sharps))


def written_head(head: Head, key: Tonality, semitones: int) -> Head:
    """A note that sounds in ``key``, on the same degree of the `written_key`."""
    fifths = head.fifths + written_key(key, semitones).sharps - key.sharps
    return Head(head.pitch_midi + semitones, _nearest_in(_NAMES, fifths))


def written_chord(chord: Chord, key: Tonality, semitones: int) -> Chord:
    """A chord that sounds in ``key``, on the same degree of the `written_key`."""
    if not semitones:
        return chord
    root = chord.root + written_key(key, semitones).sharps - key.sharps
    return replace(chord, root=_nearest_in(_ROOTS, root))


def _nearest_in(names: range, fifths: int) -> int:
    """The name itself, or if it is not among those, the one that sounds the same."""
    return fifths if fifths in names else fifths + (12 if fifths < names.start else -12)
