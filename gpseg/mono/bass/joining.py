"""The bass's notes among those that a polyphonic method finds in the same sound."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence

from gpseg.music.notes import Note

_EARLY_S = 0.08  # by which another method's note may come before the bass's that it doubles


def above(notes: Iterable[Note], bass: Sequence[Note]) -> list[Note]:
    """The notes, less those that begin during one of the bass's and are no higher than it.

    They are the bass itself, found a second time. Its notes must be in order of onset.
    """
    onsets_s = [note.onset_s for note in bass]

    def is_bass(note: Note) -> bool:
        latest = bisect_right(onsets_s, note.onset_s + _EARLY_S)
        return any(
            note.onset_s < low.offset_s and note.pitch_midi <= low.pitch_midi
            for low in bass[max(latest - 1, 0) : latest]
        )

    return [note for note in notes if not is_bass(note)]
