"""The YAML file that ``tune`` writes. Its last line is a seal, so a rerun replaces only its own."""

import hashlib
import os
from collections.abc import Sequence
from pathlib import Path

from gpseg.errors import InputError, OutputError
from gpseg.io.config import MOST_CONFIG_BYTES
from gpseg.io.files import replacing
from gpseg.io.text import read_text, reason

_SEAL = "# Tuning the same recordings again replaces this file, unless it has been edited. "


def claim(path: Path, recordings: Sequence[Path], inputs: Sequence[Path], force: bool) -> None:
    """Raise OutputError unless ``path`` is free, or is as tuning these recordings left it."""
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
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as scratch:
            scratch.write_text(_sealed(text, recordings), "utf-8")
    except OSError as error:
        raise OutputError(f"cannot write {path}: {reason(error)}") from None


def _sealed(text: str, recordings: Sequence[Path]) -> str:
    names = sorted(str(path.resolve()) for path in recordings)
    return f"{text}{_SEAL}{hashlib.sha256(ascii((text, names)).encode()).hexdigest()[:8]}\n"
