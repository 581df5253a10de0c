"""Notes from whatever holds them: a result, a MIDI file, or a table with or without a header."""

from pathlib import Path

from gpseg.base.errors import InputError
from gpseg.io.notes.midi_reader import read_performance
from gpseg.io.notes.result import load_result
from gpseg.io.notes.table.reader import read_table_parts
from gpseg.io.text import reason
from gpseg.music.notes import Note
from gpseg.music.transcription import Transcription

_BEFORE_JSON = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"  # byte-order marks, UTF-16's zeros, and spaces


def read_notes(path: Path) -> Transcription | list[Note]:
    """A whole result, or else the bare notes in order of onset. The content tells which."""
    return read_parts(path)[0]


def read_parts(path: Path) -> tuple[Transcription | list[Note], list[str]]:
    """What `read_notes` gives, and the name of each note's part, in the notes' order.

    A table names it in its ``part`` column. In a MIDI file it is the track's name or number or,
    if one track holds all the instruments, the channel's number. It is empty where the file does
    not say. Names are the user's text, and need not be fit for a file's name.
    """
    if is_midi(path):
        played = read_performance(path)
        return played.notes, played.parts
    if _head(path).lstrip(_BEFORE_JSON).startswith(b"{") or path.suffix == ".json":
        result = load_result(path)
        return result, [""] * len(result.notes)
    return read_table_parts(path)


def is_midi(path: Path) -> bool:
    """Whether a file is MIDI, by its content or else by its name."""
    return b"MThd\0" in _head(path) or path.suffix.lower() in (".mid", ".midi")


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(256)
    except OSError as error:
        raise InputError(f"{path}: {reason(error)}") from None
