"""Notes from anywhere, in the form that the writers take: a transcription and its parts."""

import math
import os
import statistics
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from gpseg.base.errors import ConfigError
from gpseg.base.fields import Value
from gpseg.commands.evaluate import Notes
from gpseg.dsp.pitch import midi_to_hz
from gpseg.io.notes.midi_reader import read_performance
from gpseg.io.notes.reader import is_midi, read_parts
from gpseg.music.notes import CONCERT_A_HZ, Note
from gpseg.music.timbre import RELEASE_S
from gpseg.music.transcription import Source, Transcription

_NOMINAL_RATE = 44_100  # stands in the source of notes that have no recording
_WIDEST_TUNING = 1.25  # as a ratio to concert pitch: about the range of the key `tuning`


@dataclass(frozen=True)
class Music:
    """Notes, and what their file says about them.

    Attributes:
        name: The file's path, or a few words in its place, for messages.
        title: What a score or a picture is called. With none, it is named after the recording.
        parts: The name of each note's part, or nothing if the file names none.
        programs: Each part's General MIDI instrument, where the file gives it.
    """

    transcription: Transcription
    name: str = "the notes"
    title: str | None = None
    parts: tuple[str, ...] = ()
    programs: Mapping[str, int] = field(default_factory=dict)

    @classmethod
    def of(cls, notes: Notes) -> "Music":
        """Read a file, or take a transcription or a list of notes."""
        if isinstance(notes, Transcription):
            return cls(notes)
        if not isinstance(notes, str | os.PathLike):
            return cls(_transcription(_checked(notes)))
        path = Path(notes)
        if is_midi(path):
            return _from_midi(path)
        read, parts = read_parts(path)
        if isinstance(read, Transcription):
            return cls(read, str(path), None if read.source.path else path.stem)
        return cls(_transcription(read), str(path), path.stem, tuple(parts) if any(parts) else ())

    @property
    def has_source(self) -> bool:
        """Whether the notes were found in a recording, which their source then describes."""
        return bool(self.transcription.source.sha256)

    def played_with(self, keys: Mapping[str, Value]) -> "Music":
        """The same music, with config keys that replace its own."""
        changed = replace(self.transcription, config={**self.transcription.config, **keys})
        programs = {} if "instrument" in keys else self.programs
        return replace(self, transcription=changed, programs=programs)

    def excerpt(self, start_s: float | None, end_s: float | None) -> "Music":
        """The notes that begin in a stretch of time. They keep their times."""
        if start_s is None and end_s is None:
            return self
        notes, source = self.transcription.notes, self.transcription.source
        first_s, last_s = start_s or 0, end_s or math.inf
        if first_s >= source.end_s or last_s <= source.start_s:
            raise ConfigError(
                f"{self.name}: the excerpt lies outside the music, "
                f"which runs from {source.start_s:g} to {source.end_s:g} s"
            )
        kept = [at for at, note in enumerate(notes) if first_s <= note.onset_s < last_s]
        source = replace(
            source, start_s=max(source.start_s, first_s), end_s=min(source.end_s, last_s)
        )
        shorter = replace(self.transcription, notes=tuple(notes[at] for at in kept), source=source)
        parts = tuple(self.parts[at] for at in kept) if self.parts else ()
        return replace(self, transcription=shorter, parts=parts)


def _from_midi(path: Path) -> Music:
    """A MIDI file keeps its instruments and, if they are the music's own, its bars and key."""
    from gpseg.io.notes.midi_bars import stated_beats, stated_key

    played = read_performance(path)
    key = stated_key(played.song)
    transcription = replace(
        _transcription(played.notes),
        config={"instrument": statistics.mode(played.programs or [1])},
        key=str(key) if key else None,
        beats=stated_beats(played.song),
    )
    # Read backwards, so that each part keeps the program of its first note.
    by_part = dict(zip(reversed(played.parts), reversed(played.programs), strict=True))
    parts = tuple(played.parts) if len(by_part) > 1 else ()
    return Music(transcription, str(path), path.stem, parts, by_part)


def _checked(notes: object) -> list[Note]:
    if isinstance(notes, Iterable):
        listed = list(notes)
        if all(isinstance(note, Note) for note in listed):
            return sorted(listed, key=lambda note: note.onset_s)
    raise ConfigError(
        f"cannot write this {type(notes).__name__}: "
        "give a Transcription, a list of Note, or the path of a file of notes"
    )


def _transcription(notes: list[Note]) -> Transcription:
    """A transcription of bare notes in order of onset. Its source has no path and no hash."""
    end_s = max((note.offset_s for note in notes), default=0) + RELEASE_S
    ratios = [note.frequency_hz / float(midi_to_hz(note.pitch_midi)) for note in notes]
    ratio = min(max(statistics.median(ratios or [1]), 1 / _WIDEST_TUNING), _WIDEST_TUNING)
    source = Source(None, "", _NOMINAL_RATE, 1, 0.0, end_s)
    return Transcription(tuple(notes), source, "export", "", {}, round(CONCERT_A_HZ * ratio, 2))
