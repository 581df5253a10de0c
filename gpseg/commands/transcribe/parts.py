"""From a recording's line-up to its parts: their names, their instruments, and words for them."""

from collections import Counter
from dataclasses import replace

from gpseg.base.fields import INSTRUMENTS
from gpseg.base.text import counted
from gpseg.music.parts import BASS, DRUMS, LEAD, OTHER, Part
from gpseg.music.transcription import Transcription
from gpseg.poly.lineup.naming import Lineup
from gpseg.poly.notes.pedal import with_pedal

_FINGERED_BASS = 34  # General MIDI's program, from 1
_NAMES = {program: name for name, program in INSTRUMENTS.items()}

# Each line-up but a band's: its one part, and how the summary calls it.
_SOLOS: dict[Lineup, tuple[Part, str]] = {
    "piano": (Part("piano", INSTRUMENTS["piano"]), "a piano"),
    "guitar": (Part("guitar", INSTRUMENTS["guitar"]), "a guitar"),
    "lines": (Part(OTHER, INSTRUMENTS["strings"]), "a few sustained lines"),
    "melody": (Part(LEAD, INSTRUMENTS["flute"]), "a lone melody"),
    "voice": (Part(LEAD, INSTRUMENTS["voice"]), "a lone voice"),
    "other": (Part(OTHER), "an instrument that it cannot name"),
}

NAMES = frozenset((LEAD, BASS, OTHER, DRUMS, *INSTRUMENTS))  # that a part can be given


def with_parts(music: Transcription, lineup: Lineup, program: int | None) -> Transcription:
    """The music with a part for each member of the line-up that plays, and a piano's pedal.

    Args:
        program: The instrument that the user named, if any. In a band it plays ``other``.
    """
    if lineup != "band":
        part = Part(_NAMES.get(program, OTHER), program) if program else _SOLOS[lineup][0]
        notes = tuple(replace(note, part=part.name) for note in music)
        if part.name == "piano":
            notes, pedal = with_pedal(notes)
            music = replace(music, pedal=pedal)
        return replace(music, notes=notes, parts=(part,) if notes else ())
    notes = tuple(note if note.part else replace(note, part=OTHER) for note in music)
    playing = {each.part for each in notes} | {each.part for each in music.hits}
    band = (
        Part(LEAD, INSTRUMENTS["voice"]),
        Part(BASS, _FINGERED_BASS),
        Part(OTHER, program),
        Part(DRUMS, is_drums=True),
    )
    return replace(music, notes=notes, parts=tuple(each for each in band if each.name in playing))


def what_was_heard(music: Transcription, lineup: Lineup, program: int | None) -> str:
    """A line for the summary, about music that has its parts."""
    if not music.parts:
        return "heard no music"
    if lineup != "band":
        return (
            f"took it for {music.parts[0].name}, as told"
            if program
            else f"heard {_SOLOS[lineup][1]}"
        )
    if not music.notes:
        return f"heard drums alone: {counted(len(music.hits), 'hit')}"
    notes = Counter(note.part for note in music)
    sizes = [
        counted(len(music.hits), "hit") if part.is_drums else counted(notes[part.name], "note")
        for part in music.parts
    ]
    listed = ", ".join(f"{p.name} ({size})" for p, size in zip(music.parts, sizes, strict=True))
    is_song = {part.name for part in music.parts} == {LEAD, OTHER}
    return f"heard {'an accompanied tune' if is_song else 'a band'}: {listed}"
