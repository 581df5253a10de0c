"""Music from anywhere, as a transcription with a name and a title."""

import math
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from gpseg.base.errors import ConfigError
from gpseg.base.fields import Value
from gpseg.base.text import in_words
from gpseg.batch.task import DEFAULT_FOLDER
from gpseg.commands.evaluate import Notes
from gpseg.io.notes.reader import is_table, read_music
from gpseg.io.notes.result_beside import with_its_result
from gpseg.io.notes.unrecorded import unrecorded
from gpseg.music.notes import Note, notes_between
from gpseg.music.parts import Part
from gpseg.music.transcription import Transcription

_PART_FIELDS = {"instrument": "program", "strings": "strings", "capo": "capo"}  # by config key
_DOWNLOADED = re.compile(r"(?<=.)\.edited[ (-]*\d*\)?$")  # as in song.edited (1)


@dataclass(frozen=True)
class Music:
    """A transcription whose notes are in order of onset, and what to call it.

    Attributes:
        name: The file's path, or a few words in its place, for messages.
        title: What a score or a picture is called. With none, it is named after the recording.
        remark: For the summary: the result that a table was joined to, or why it was not.
    """

    transcription: Transcription
    name: str = "the notes"
    title: str | None = None
    remark: str = ""

    @classmethod
    def of(cls, notes: Notes) -> "Music":
        """Read a file, with its result if it is a table, or take a transcription or some notes."""
        if isinstance(notes, Transcription):
            return cls(replace(notes, notes=tuple(sorted(notes, key=lambda note: note.onset_s))))
        if not isinstance(notes, str | os.PathLike):
            return cls(unrecorded(_checked(notes)))
        read, remark = read_music(path := Path(notes)), ""
        stem = _DOWNLOADED.sub("", path.stem)
        if is_table(path):
            # A browser saves a table far from its result, so that is sought where gpseg writes too.
            folders = [path.parent, *([Path(DEFAULT_FOLDER)] if stem != path.stem else [])]
            whole, remark = with_its_result(path, read.notes, folders)
            read = whole or read
        elif read.corrected:
            remark = f"with your corrections to the {in_words(read.corrected)}"
        return cls(read, str(path), None if read.source.path else stem, remark)

    @property
    def has_source(self) -> bool:
        """Whether the notes were found in a recording, which their source then describes."""
        return bool(self.transcription.source.sha256)

    def played_with(self, keys: Mapping[str, Value]) -> "Music":
        """The same music, with config keys that replace its own and those of its pitched parts."""
        music = self.transcription
        unset = {name: getattr(Part, name) for key, name in _PART_FIELDS.items() if key in keys}
        parts = tuple(part if part.is_drums else replace(part, **unset) for part in music.parts)
        changed = replace(music, config={**music.config, **keys}, parts=parts)
        return replace(self, transcription=changed)

    def excerpt(self, start_s: float | None, end_s: float | None) -> "Music":
        """What begins in a stretch of time, and the chords and pedal that reach into it."""
        if start_s is None and end_s is None:
            return self
        music, source = self.transcription, self.transcription.source
        first_s, last_s = start_s or 0, end_s or math.inf
        if first_s >= source.end_s or last_s <= source.start_s:
            raise ConfigError(
                f"{self.name}: the excerpt lies outside the music, "
                f"which runs from {source.start_s:g} to {source.end_s:g} s"
            )
        shorter = replace(
            music,
            notes=tuple(notes_between(music.notes, start_s, end_s)),
            hits=tuple(hit for hit in music.hits if first_s <= hit.time_s < last_s),
            chords=tuple(
                replace(chord, start_s=max(chord.start_s, first_s), end_s=min(chord.end_s, last_s))
                for chord in music.chords
                if chord.end_s > first_s and chord.start_s < last_s
            ),
            pedal=tuple(p for p in music.pedal if p.end_s > first_s and p.start_s < last_s),
            source=replace(
                source, start_s=max(source.start_s, first_s), end_s=min(source.end_s, last_s)
            ),
        )
        return replace(self, transcription=shorter)


def _checked(notes: object) -> list[Note]:
    if isinstance(notes, Iterable):
        listed = list(notes)
        if all(isinstance(note, Note) for note in listed):
            return listed
    raise ConfigError(
        f"cannot write this {type(notes).__name__}: "
        "give a Transcription, a list of Note, or the path of a file of notes"
    )
