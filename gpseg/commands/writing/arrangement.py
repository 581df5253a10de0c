"""From a transcription to its written score, with a warning for what that has to leave out."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gpseg.base.errors import warn
from gpseg.base.fields import INSTRUMENTS
from gpseg.base.text import counted, in_words, shorten
from gpseg.commands.rhythm import find_rhythm
from gpseg.commands.writing.options import Hints
from gpseg.commands.writing.players import Players, drummers
from gpseg.commands.writing.selection import WITHOUT_OTHER
from gpseg.commands.writing.transposition import pitched_in
from gpseg.io.score.xml_notes import OCTAVES
from gpseg.music.bars import Beats, keys_in_force
from gpseg.music.chords import Chord
from gpseg.music.notes import Note
from gpseg.music.score import Score
from gpseg.music.tonality import Tonality
from gpseg.music.transcription import Transcription
from gpseg.notation.grid import Grid, grid_around
from gpseg.notation.layout import Layout
from gpseg.notation.parts import Desk, desks_of, is_song, on_frets


@dataclass(frozen=True)
class Arrangement:
    """A transcription as written music. Each property is worked out when it is first asked for.

    Attributes:
        transcription: Its notes are in order of onset.
        lines: How many melodic lines to follow, if one player has all the notes.
        transposition: By how many semitones a transposing instrument reads above its sound.
        is_tablature: Whether to write only the fretted parts or, if there are none, for guitars.
        lacks_other: Whether a band's accompaniment was taken out, for a page to play from.
    """

    transcription: Transcription
    players: Players
    lines: int | None = None
    transposition: int = 0
    is_tablature: bool = False
    lacks_other: bool = False

    @classmethod
    def of(cls, transcription: Transcription, lines: int | None = None) -> "Arrangement":
        """With the transcription's own parts, unless they are not ``lines`` in number."""
        return cls(transcription, Players.of(transcription, lines), lines)

    @property
    def notes(self) -> Sequence[Note]:
        return self.transcription.notes

    @cached_property
    def beats(self) -> Beats:
        """The transcription's own, or else those of its notes alone."""
        return self.transcription.beats or find_rhythm(self.transcription, Hints())

    @cached_property
    def key(self) -> Tonality | None:
        """The transcription's own, or else that of its notes. None if there are none."""
        if self.transcription.key:
            return self.transcription.tonality
        from gpseg.commands.harmony import with_key

        return with_key(self.transcription).tonality

    @cached_property
    def grid(self) -> Grid:
        """Whole bars of beats, around every note and every hit."""
        music = self.transcription
        onsets_s = [*(hit.time_s for hit in music.hits), *(note.onset_s for note in music)]
        end_s = max([*onsets_s, *(note.offset_s for note in music)], default=0)
        return grid_around(self.beats, music.markings, min(onsets_s, default=0), end_s, onsets_s)

    @cached_property
    def desks(self) -> list[Desk]:
        """The pitched parts from the top, each with its notes shared among its staves."""
        lines = None if self.is_tablature else self.lines
        return desks_of(self.notes, self.players.parts, self.players.numbers, lines)

    @property
    def staff_numbers(self) -> list[int]:
        """Each note's staff, from 0 at the top."""
        numbers = np.zeros(len(self.notes), np.int64)
        for number, staff in enumerate(staff for desk in self.desks for staff in desk.staves):
            numbers[staff] = number
        return numbers.tolist()

    @cached_property
    def chords(self) -> tuple[Chord, ...]:
        """The transcription's own or, for a song or a guitar that has none, those of its notes."""
        music = self.transcription
        if music.chords or "chords" in music.corrected or not is_song(self.notes, self.desks):
            return music.chords
        from gpseg.commands.harmony import with_chords_of_notes

        return with_chords_of_notes(replace(music, beats=self.beats)).chords

    @cached_property
    def score(self) -> Score:
        """The music as it is written, in bars and on staves."""
        keys = keys_in_force(self.transcription.markings, self.key)
        desks = self._fretted_desks() if self.is_tablature else self._all_desks()
        pedal = self.transcription.pedal
        return Layout(self.notes, desks, self.beats, self.grid, keys, self.chords, pedal).score()

    def fretted(self) -> "Arrangement":
        """The same music for `is_tablature`."""
        if all(desk.fretboard for desk in self.desks) and not (
            self.transcription.hits or self.transposition
        ):
            return self
        barred = replace(self.transcription, beats=self.beats)
        return replace(self, transcription=barred, is_tablature=True)

    def warn_of_unplayable_notes(self) -> None:
        """Warn of each part whose tablature has to leave out some notes."""
        staves = [part for part in self.score.parts for _ in part.staves]
        counts = Counter(each.part - 1 for each in self.score.placed if each.head.string is None)
        for staff, count in sorted(counts.items()):
            if (part := staves[staff]).fretboard:
                whose = f" of {shorten(part.name)}" if len(self.players.parts) > 1 else ""
                warn(
                    f"the tablature{whose} leaves out {counted(count, 'note')} beyond the strings "
                    "or the hand; check the keys strings and capo"
                )

    def warn_of_omissions(self) -> None:
        """Warn of all that a file states and the printed score does not show."""
        self.warn_of_unplayable_notes()
        if count := sum(each.head.octave not in OCTAVES for each in self.score.placed):
            warn(f"the score moves {counted(count, 'note')} by an octave, to lie from C0 to B9")
        music = self.transcription
        if self.lacks_other and music.command != "transcribe":  # whose summary says so
            warn(WITHOUT_OTHER)
        is_bent = not music.source.sha256 and any(note.contour_cents for note in music)
        is_unmarked = bool(music.pedal) and all(len(p.staves) == 1 for p in self.score.parts)
        if lost := ["the pedal"] * is_unmarked + ["the pitch bends"] * is_bent:
            warn(f"the score leaves out {in_words(lost)}")

    def _all_desks(self) -> list[Desk]:
        """With the drums. The instrument that transposes plays the single lines, or else all."""
        kits = [
            Desk("Drums" if part.name.isdecimal() else part.name, part.program or 1, hits=hits)
            for part, hits in drummers(self.transcription)
        ]
        desks = self.desks if self.notes or not kits else []
        if self.transposition:
            lines = [desk for desk in desks if len(desk.staves) == 1 and not desk.fretboard]
            desks = [
                self._transposing(desk) if desk in (lines or desks) else desk for desk in desks
            ]
        return desks + kits

    def _transposing(self, desk: Desk) -> Desk:
        name, shift = f"{desk.name or 'Part'} {pitched_in(self.transposition)}", self.transposition
        return replace(desk, name=name, transposition=shift, instrument=None, fretboard=None)

    def _fretted_desks(self) -> list[Desk]:
        if not any(desk.fretboard for desk in self.desks):
            guitar = replace(self.players.parts[0], program=INSTRUMENTS["guitar"])
            return on_frets(self.notes, self.desks, guitar)
        if others := [desk.name for desk in self.desks if not desk.fretboard]:
            names = shorten(", ".join(others), 60)
            warn(f"the tablature leaves out what has no frets: {names}; --only sets it for guitar")
        return [desk for desk in self.desks if desk.fretboard]
