"""A hash of gpseg's own files, which stands for its version in the cache and in receipts.

A version number would not do: two installs from git can differ and share one.
"""

import hashlib
from contextlib import suppress
from functools import cache
from pathlib import Path

import gpseg


def code_hash() -> str:
    """A SHA-256 that changes when any file of the package does, be it code, weights or a page."""
    return _hash_of_folder(Path(gpseg.__file__).parent)


@cache
def _hash_of_folder(package: Path) -> str:
    digest = hashlib.sha256()
    for path in sorted(package.rglob("*.*")):
        if "__pycache__" not in path.relative_to(package).parts:
            with suppress(OSError):
                digest.update(path.read_bytes())
    return digest.hexdigest()
