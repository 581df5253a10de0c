"""The files that ``export`` can write, and the choice of one by a name's ending."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

from gpseg.base.errors import ConfigError, OutputError
from gpseg.batch.formats import Format
from gpseg.commands.writing import formats as writing
from gpseg.io.files import replacing
from gpseg.io.notes.f0 import write_f0
from gpseg.io.notes.result import write_result
from gpseg.io.text import reason

T = TypeVar("T")

FORMATS: dict[str, Format[writing.Export]] = {
    **writing.FORMATS,
    "f0": Format(".f0.csv", lambda path, export: write_f0(path, export.transcription), True),
    "json": Format(".json", lambda path, export: write_result(path, export.transcription), True),
}
SOUND_FORMATS = ("wav", "png", "html")  # which draw on the recording; the first cannot do without

# Files of data that only the run of one method has. Their endings must not pass for .csv or .png.
_BY_PRODUCTS = {
    ".atoms.png": "sparse-coding -f atoms",
    ".chords.csv": "harmonic -f chords",
    ".dictionary.json": "sparse-coding -f dictionary",
    ".rounds.png": "binding -f rounds",
}


def format_for(path: Path) -> str:
    """The name of the format of notes that a file's ending asks for."""
    for ending, options in _BY_PRODUCTS.items():
        if path.name.lower().endswith(ending):
            raise ConfigError(f"{path}: only `gpseg segment-poly --method {options}` writes this")
    names = {form.suffix: name for name, form in FORMATS.items()}
    return by_ending(path, names | {".midi": "mid"})


def by_ending(path: Path, choices: Mapping[str, T]) -> T:
    """The choice under the longest ending that the file's name has, in any case."""
    endings = [ending for ending in choices if path.name.lower().endswith(ending.lower())]
    if not endings:
        raise ConfigError(f"{path}: the name must end in one of {', '.join(choices)}")
    return choices[max(endings, key=len)]


def write_whole(path: Path, write: Callable[[Path, T], None], content: T) -> None:
    """Write one file, whole or not at all."""
    try:
        with replacing(path) as scratch:
            write(scratch, content)
    except OSError as error:
        raise OutputError(f"cannot write {path}: {reason(error)}") from None
