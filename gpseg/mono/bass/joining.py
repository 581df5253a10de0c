"""The bass's notes among those that a polyphonic method finds in the same sound."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence

from gpseg.music.notes import Note

_APART_S = 0.08  # by which the two methods may differ about one onset


def above(notes: Iterable[Note], bass: Sequence[Note]) -> list[Note]:
    """The notes, less those that begin with one of the bass's and are no higher than it.

    They are the bass itself, found a second time. Its notes must be in order of onset.
    """
    onsets_s = [note.onset_s for note in bass]

    def is_bass(note: Note) -> bool:
        first, stop = (bisect_left(onsets_s, note.onset_s + s) for s in (-_APART_S, _APART_S))
        return any(note.pitch_midi <= low.pitch_midi for low in bass[first:stop])

    return [note for note in notes if not is_bass(note)]
