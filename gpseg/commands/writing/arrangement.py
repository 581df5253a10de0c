"""From a transcription to its written score: staves, bars, note values and frets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gpseg.base.errors import warn
from gpseg.base.fields import INSTRUMENTS
from gpseg.base.text import counted
from gpseg.commands.rhythm import find_rhythm
from gpseg.commands.writing.options import Hints
from gpseg.commands.writing.players import Players
from gpseg.dsp.roll import Roll
from gpseg.harmony.key import find_key
from gpseg.music.bars import Beats
from gpseg.music.notes import Note
from gpseg.music.score import Score
from gpseg.music.tonality import Tonality
from gpseg.music.transcription import Transcription
from gpseg.notation.grid import Grid, grid_around
from gpseg.notation.layout import write_out
from gpseg.notation.parts import Parts, divide
from gpseg.notation.tunings import BASSES, GUITARS

_KEYBOARDS = frozenset((*range(1, 9), *range(17, 22)))  # General MIDI's pianos and organs


@dataclass(frozen=True)
class Arrangement:
    """A transcription as written music. Each property is worked out when it is first asked for.

    Attributes:
        transcription: Its notes are in order of onset.
        lines: How many melodic lines to follow, if one player has all the notes.
    """

    transcription: Transcription
    players: Players
    lines: int | None = None

    @classmethod
    def of(cls, transcription: Transcription, lines: int | None = None) -> "Arrangement":
        """With the transcription's own parts, unless they are not ``lines`` in number."""
        return cls(transcription, Players.of(transcription, lines), lines)

    @property
    def notes(self) -> Sequence[Note]:
        return self.transcription.notes

    @property
    def program(self) -> int:
        """The General MIDI instrument that decides how the notes are written."""
        parts = self.players.parts
        return parts[np.bincount(self.players.numbers, minlength=1).argmax()].program or 1

    @property
    def named_players(self) -> list[tuple[str, int]]:
        """The name and the program of each part, from the top. Empty if there is only one."""
        parts = self.players.parts
        return [(part.name, part.program or 1) for part in parts if len(parts) > 1]

    @cached_property
    def beats(self) -> Beats:
        """The transcription's own, or else those of its notes alone."""
        return self.transcription.beats or find_rhythm(self.notes, Hints())

    @cached_property
    def key(self) -> Tonality | None:
        """The transcription's own, or else that of its notes. None if there are none."""
        return self.transcription.tonality or find_key(Roll.of(self.notes))

    @cached_property
    def grid(self) -> Grid:
        """Whole bars of beats, around every note and every hit."""
        times_s = [hit.time_s for hit in self.transcription.hits]
        times_s += (time_s for note in self.notes for time_s in (note.onset_s, note.offset_s))
        start_s, end_s = min(times_s, default=0), max(times_s, default=0)
        return grid_around(self.beats, self.transcription.markings, start_s, end_s)

    @cached_property
    def parts(self) -> Parts:
        """Each note's staff. Two parts for a keyboard are its hands, if either has chords."""
        first, *others = parts = self.players.parts
        if not others:
            return divide(self.notes, self.program, self.lines, first.strings, first.capo)
        numbers = self.players.numbers
        attacks = set(zip(Roll.of(self.notes).chords().tolist(), numbers, strict=True))
        has_chords = len(attacks) < len(numbers)  # some notes of one part begin together
        is_keyboard = len(parts) == 2 and {part.program for part in parts} <= _KEYBOARDS
        return Parts(np.array(numbers), len(parts), is_keyboard=is_keyboard and has_chords)

    @cached_property
    def score(self) -> Score:
        """The notes as they are written, in bars and on staves."""
        key = self.key or Tonality()
        return write_out(self.notes, self.program, self.parts, self.beats, self.grid, key)

    def fretted(self) -> "Arrangement":
        """The same music as one part for a fretted instrument: its own, or else a guitar."""
        if self.parts.fretboard:
            return self
        has_frets = self.program in GUITARS or self.program in BASSES
        program = self.program if has_frets else INSTRUMENTS["guitar"]
        part = replace(self.players.parts[0], program=program)
        barred = replace(self.transcription, beats=self.beats)
        return Arrangement(barred, Players.one(part, self.notes))

    def warn_of_unplayable_notes(self) -> None:
        """Warn if the score has tablature, and that has to leave out some notes."""
        count = sum(placed.head.string is None for placed in self.score.placed)
        if count and self.score.fretboard:
            message = (
                f"the tablature leaves out {counted(count, 'note')} beyond the strings or the "
                "hand; check the keys strings and capo"
            )
            warn(message)
