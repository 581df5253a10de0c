"""Files written whole or not at all, by runs that may overlap or be killed.

A file is drafted in a hidden folder beside its place, and renamed. The run holds a lock on that
folder, which the system frees however the run ends, so any later run can tell what is abandoned.
"""

import hashlib
import os
import secrets
import shutil
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache
from pathlib import Path

DRAFT_PREFIX = ".gpseg-draft-"

_LARGE_BYTES = 32 << 20  # hashing takes longer than a tick of mtime, so any later change shows
_HASH_BYTES = 8 << 20  # at a time: after each block a thread must wait for Python's lock
_ABANDONED_S = 24 * 3600  # the age of an abandoned draft, where the file system has no locks

_hashing_ahead: list[threading.Thread] = []


@contextmanager
def locked(folder: Path, wait: bool = True) -> Iterator[bool]:
    """Hold a folder against other runs. Gives False where folders cannot be locked.

    Raises BlockingIOError if another run holds it and ``wait`` is False.
    """
    with ExitStack() as stack:
        is_held = False
        if sys.platform != "win32":
            import fcntl

            try:
                descriptor = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, descriptor)
                fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
                is_held = True
            except BlockingIOError:
                raise
            except OSError:
                pass
        yield is_held


@contextmanager
def drafts(folder: Path) -> Iterator[Path]:
    """A new hidden folder in ``folder``, which is made if need be. It goes when the block ends."""
    while True:
        scratch = folder / f"{DRAFT_PREFIX}{secrets.token_hex(8)}"
        try:
            scratch.mkdir(parents=True)
            with locked(scratch):
                if scratch.exists():  # or else it was swept in the instant before the lock
                    yield scratch
                    return
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


def sweep(folder: Path) -> None:
    """Remove the drafts that killed runs have left in a folder."""
    for scratch in folder.glob(f"{DRAFT_PREFIX}*"):
        with suppress(OSError), locked(scratch, wait=False) as is_free:
            if is_free or time.time() - scratch.stat().st_mtime > _ABANDONED_S:
                shutil.rmtree(scratch)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path to write to. It becomes ``path`` if the block ends without an error."""
    with drafts(path.parent) as scratch:
        yield scratch / path.name
        (scratch / path.name).replace(path)


def sha256(path: Path) -> str:
    """The hash of a file's content. That of a large file is remembered until the file changes."""
    if path.stat().st_size < _LARGE_BYTES:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    for thread in _hashing_ahead:
        thread.join()
    return _large_sha256(path)


def hash_ahead(paths: Iterable[Path]) -> None:
    """Begin on the `sha256` of the first large file among these, if any, in another thread."""

    def hash_first() -> None:
        for path in paths:
            with suppress(OSError, ValueError):  # whoever needs the hash will meet the same error
                if path.is_file() and path.stat().st_size >= _LARGE_BYTES:
                    _large_sha256(path)
                    return

    _hashing_ahead.append(threading.Thread(target=hash_first, daemon=True))
    _hashing_ahead[-1].start()


def _large_sha256(path: Path) -> str:
    status = path.stat()
    return _remembered_sha256(path, (status.st_dev, status.st_ctime_ns, *stamp(path)))


@lru_cache(maxsize=8)
def _remembered_sha256(path: Path, _state: tuple[int, ...]) -> str:
    """``_state`` is there only to key the cache, so that a changed file is hashed again."""
    digest, block = hashlib.sha256(), memoryview(bytearray(_HASH_BYTES))
    with path.open("rb") as file:
        while size := file.readinto(block):
            digest.update(block[:size])
    return digest.hexdigest()


def stamp(path: Path) -> tuple[int, ...]:
    """A cheap mark of a file's state, which changes when it is written to or replaced."""
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """A private folder that is removed when the block ends, or after a kill by the next call."""
    root = Path(tempfile.gettempdir())
    sweep(root)
    with drafts(root) as folder:
        folder.chmod(0o700)
        yield folder
