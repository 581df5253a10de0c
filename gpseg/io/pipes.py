"""Inputs that can be read only once. They are copied to a file, since decoders need to seek."""

import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

from gpseg.base.errors import InputError
from gpseg.io.files import temporary_folder
from gpseg.io.text import reason

MOST_PIPE_BYTES = 4_000_000_000


@contextmanager
def as_file(name: str, path: Path | None) -> Iterator[Path]:
    """``path`` if it is a plain file, or else a copy of the pipe. None is standard input.

    Raises InputError, under ``name``, for whatever is neither.
    """
    if path is None and (sys.stdin is None or sys.stdin.isatty()):
        raise InputError(f"{name}: nothing is piped to standard input")
    if path is not None and not _is_pipe(name, path):
        yield path
        return
    with temporary_folder() as folder:
        copy = folder / (path.name if path else "stdin")
        try:
            with (
                path.open("rb") if path else nullcontext(sys.stdin.buffer) as pipe,
                copy.open("wb") as file,
            ):
                while chunk := pipe.read(1 << 20):
                    if file.tell() + len(chunk) > MOST_PIPE_BYTES:
                        limit = f"the limit of {MOST_PIPE_BYTES / 1e9:g} GB for a pipe"
                        raise InputError(f"{name}: longer than {limit}; save it as a file")
                    file.write(chunk)
        except OSError as error:
            raise InputError(
                f"{name}: cannot copy it to {folder.parent}: {reason(error)}"
            ) from None
        yield copy


def _is_pipe(name: str, path: Path) -> bool:
    """Whether a path is a named pipe. Raises InputError unless it is that or a readable file."""
    try:
        mode = path.stat().st_mode
        if stat.S_ISREG(mode):
            path.open("rb").close()
        elif not stat.S_ISFIFO(mode):
            kind = "folder" if stat.S_ISDIR(mode) else "device"
            raise InputError(f"{name}: a {kind}, not a file")
    except OSError as error:
        raise InputError(f"{name}: {reason(error)}") from None
    return stat.S_ISFIFO(mode)
