"""The YAML file that ``tune`` writes.

Its last line ends in a hash of the rest and of the recordings' paths. So a rerun can tell its own
file, which it may replace, from one that was edited or was tuned on other recordings.
"""

import hashlib
import os
from collections.abc import Sequence
from pathlib import Path

from gpseg.base.errors import InputError, OutputError
from gpseg.io.config import MOST_CONFIG_BYTES
from gpseg.io.files import replacing
from gpseg.io.text import read_text, reason

_SEAL = "# Tuning the same recordings again replaces this file, unless it has been edited. "


def claim(path: Path, recordings: Sequence[Path], inputs: Sequence[Path], force: bool) -> None:
    """Raise OutputError unless tuning these recordings may write to ``path``.

    It may if nothing is there or if its own unedited file is, and with ``force`` over any other
    file but the ``recordings`` and the other ``inputs``.
    """
    if not os.path.lexists(path):
        return
    if path.is_dir() or any(path.resolve() == other.resolve() for other in (*recordings, *inputs)):
        raise OutputError(
            f"{path} is an input or a folder, and is never replaced; choose another -o"
        )
    try:
        text = read_text(path, MOST_CONFIG_BYTES)
    except InputError:
        text = ""
    if not force and text != _sealed(text.rpartition(_SEAL)[0], recordings):
        raise OutputError(
            f"{path} was not tuned on these recordings, or has been edited;"
            " choose another -o, or replace it with --force"
        )


def write_tuned(path: Path, text: str, recordings: Sequence[Path]) -> None:
    """Write a config's text and its last line, whole or not at all. Raises OutputError."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as scratch:
            scratch.write_text(_sealed(text, recordings), "utf-8")
    except OSError as error:
        raise OutputError(f"cannot write {path}: {reason(error)}") from None


def _sealed(text: str, recordings: Sequence[Path]) -> str:
    names = sorted(str(path.resolve()) for path in recordings)
    return f"{text}{_SEAL}{hashlib.sha256(ascii((text, names)).encode()).hexdigest()[:8]}\n"
