"""The files that a transcription can be written to."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gpseg.io.audio import Recording
from gpseg.io.note_table import write_csv
from gpseg.notes import Transcription


@dataclass(frozen=True)
class ExportOptions:
    """The options that change what is written, but not what is found."""


@dataclass(frozen=True)
class Export:
    """All that a writer may draw on."""

    transcription: Transcription
    recording: Recording
    details: Mapping[str, Any]
    options: ExportOptions


@dataclass(frozen=True)
class Format:
    """One value of ``-f``. Only a text format can go to standard output."""

    suffix: str
    write: Callable[[Path, Export], None]
    is_text: bool = False


FORMATS = {
    "csv": Format(".csv", lambda path, e: write_csv(path, e.transcription.notes), is_text=True),
}
