"""Music with known beats, and the ways in which it can be made into other such music."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from gpseg.dsp.arrays import Floats, Integers
from gpseg.music.notes import DEFAULT_VELOCITY
from gpseg.rhythm.music import NOTE, Music, Table, in_order
from training.folds import Folds


@dataclass(frozen=True, eq=False)
class Piece:
    """Music and its beats.

    Attributes:
        kind: The set that it is from, or the recipe that made it.
        positions: Each beat's place in its bar, from 1.
        division: `STRAIGHT`, `COMPOUND` or `SWUNG`, or None if that is not known.
    """

    kind: str
    name: str
    folds: Folds
    music: Music
    beats_s: Floats
    positions: Integers
    division: int | None = None

    @property
    def sizes(self) -> Integers:
        """How many beats each beat's bar has. The last bar, if short, is as the one before it."""
        bars = np.cumsum(np.r_[False, np.diff(self.positions) <= 0])
        sizes = np.zeros(bars[-1] + 1, int)
        np.maximum.at(sizes, bars, self.positions)
        sizes[-1] = sizes[-2:].max()
        return sizes[bars]

    def retimed(self, time_of: Callable[[Floats], Floats]) -> "Piece":
        """With every time put through a rising function. Any sound is dropped."""
        notes, hits = self.music.notes.copy(), self.music.hits.copy()
        for column in ("onset_s", "release_s", "offset_s"):
            notes[column] = time_of(notes[column])
        hits["onset_s"] = time_of(hits["onset_s"])
        return replace(self, music=Music(notes, hits), beats_s=time_of(self.beats_s))

    def excerpt(self, start_s: float, end_s: float) -> "Piece":
        """The events and beats that begin between two times."""

        def within(times_s: Floats) -> slice:
            return slice(*np.searchsorted(times_s, (start_s, end_s)))

        notes, hits = (e[within(e["onset_s"])] for e in (self.music.notes, self.music.hits))
        kept, music = within(self.beats_s), Music(notes, hits, self.music.sound)
        return replace(
            self, music=music, beats_s=self.beats_s[kept], positions=self.positions[kept]
        )


def notes_of(rows: Floats) -> Table:
    """Notes from rows of onset, offset, MIDI number and, if there is a fourth, velocity."""
    notes = np.zeros(len(rows), NOTE)
    notes["onset_s"], notes["offset_s"], notes["pitch"] = *rows.T[:2], np.rint(rows[:, 2])
    notes["velocity"] = rows[:, 3] if rows.shape[1] > 3 else DEFAULT_VELOCITY
    notes["release_s"], notes["confidence"] = notes["offset_s"], 1
    return in_order(notes)
