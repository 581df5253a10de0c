"""Files written whole or not at all."""

import hashlib
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

DRAFT_PREFIX = ".gpseg-draft-"


@contextmanager
def draft(path: Path) -> Iterator[Path]:
    """A scratch name beside ``path``, with its extension. What is left under it is removed."""
    scratch = path.with_name(f"{DRAFT_PREFIX}{secrets.token_hex(8)}{path.suffix}")
    try:
        yield scratch
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch name to write to. It becomes ``path`` if the block ends without an error."""
    with draft(path) as scratch:
        yield scratch
        scratch.replace(path)


def sha256(path: Path) -> str:
    """The hash of a file's content."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
