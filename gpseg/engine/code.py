"""A hash of gpseg's own files, which stands for its version in the cache and in receipts.

A version number would not do: two installs from git can differ and share one.
"""

import hashlib
import os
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
    for folder, inner, names in os.walk(package):
        inner[:] = sorted({*inner} - {"__pycache__"})
        for name in sorted(names):
            with suppress(OSError):
                digest.update(Path(folder, name).read_bytes())
    return digest.hexdigest()
