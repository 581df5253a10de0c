"""All that beats are found from: notes, drum hits and the sound, any of which may be lacking."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpseg.music.drums import KINDS, Hit
from gpseg.music.notes import Note
from gpseg.rhythm.sound import Sound

Table = NDArray[Any]  # a structured array, with a row for each event

# A key is released before its note's offset if the pedal holds the note. ``drum`` indexes `KINDS`.
_EVENT = [(column, float) for column in ("onset_s", "velocity", "confidence")]
NOTE = np.dtype([*_EVENT, ("release_s", float), ("offset_s", float), ("pitch", int)])
HIT = np.dtype([*_EVENT, ("drum", int)])


@dataclass(frozen=True, eq=False)
class Music:
    """Rows of `NOTE` and of `HIT`, each in order of onset, and their sound if it is at hand."""

    notes: Table
    hits: Table
    sound: Sound | None = None

    @classmethod
    def of(
        cls, notes: Sequence[Note], hits: Sequence[Hit] = (), sound: Sound | None = None
    ) -> "Music":
        """From the notes and hits of a transcription, in any order."""
        note_rows = [
            (
                n.onset_s,
                n.velocity,
                n.confidence,
                n.offset_s - n.pedalled_s,
                n.offset_s,
                n.pitch_midi,
            )
            for n in notes
        ]
        hit_rows = [(h.time_s, h.velocity, h.confidence, KINDS.index(h.drum)) for h in hits]
        return cls(in_order(np.array(note_rows, NOTE)), in_order(np.array(hit_rows, HIT)), sound)

    @property
    def onsets_s(self) -> NDArray[np.float64]:
        """Those of the notes and the hits together, in order."""
        return np.sort(np.concatenate([self.notes["onset_s"], self.hits["onset_s"]]))

    @property
    def span_s(self) -> tuple[float, float] | None:
        """From the first onset to the last, of notes, hits or the sound. None if there is none."""
        times_s = self.onsets_s
        if self.sound:
            times_s = np.union1d(times_s, self.sound.strokes_s)
        return (float(times_s[0]), float(times_s[-1])) if len(times_s) else None


def in_order(events: Table) -> Table:
    """Rows in order of onset."""
    return events[np.argsort(events["onset_s"], kind="stable")]
