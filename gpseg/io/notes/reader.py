"""Notes from whatever holds them: a result, a MIDI file, or a table with or without a header."""

from pathlib import Path

from gpseg.base.errors import InputError, warn
from gpseg.io.notes.midi_reader import read_midi
from gpseg.io.notes.result import load_result
from gpseg.io.notes.table.reader import read_table
from gpseg.io.notes.unrecorded import unrecorded
from gpseg.io.text import reason
from gpseg.music.notes import Note
from gpseg.music.transcription import Transcription

_BEFORE_JSON = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"  # byte-order marks, UTF-16's zeros, and spaces


def read_music(path: Path) -> Transcription:
    """All that a file holds. Its content tells which kind of file it is.

    The names of parts are the user's text, and need not be fit for a file's name.
    """
    if _is_midi(path):
        return read_midi(path)
    return load_result(path) if _is_result(path) else unrecorded(read_table(path))


def is_table(path: Path) -> bool:
    """Whether a file would be read as a table, which holds nothing but notes."""
    return not (_is_midi(path) or _is_result(path))


def read_notes(path: Path) -> Transcription | list[Note]:
    """A whole result, or else the pitched notes alone, in order of onset."""
    if not _is_midi(path):
        return load_result(path) if _is_result(path) else read_table(path)
    music = read_midi(path)
    warn_if_only_drums(music, str(path))
    return list(music.notes)


def warn_if_only_drums(music: Transcription, name: str) -> None:
    """Warn, for a use that takes pitched notes alone, if that leaves nothing of the music."""
    if music.hits and not music.notes:
        warn(f"{name}: all its notes are drums, as on channel 10, and are left out")


def _is_midi(path: Path) -> bool:
    return b"MThd\0" in _head(path) or path.suffix.lower() in (".mid", ".midi")


def _is_result(path: Path) -> bool:
    return _head(path).lstrip(_BEFORE_JSON).startswith(b"{") or path.suffix == ".json"


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(256)
    except OSError as error:
        raise InputError(f"{path}: {reason(error)}") from None
