"""The disk cache of stages. It is disposable: whatever is missing or damaged is worked out again.

An entry is one file: a line with a checksum and a length, the JSON, and then the arrays.
"""

import os
import time
import warnings
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import platformdirs

from gpseg.errors import ConfigError, GpsegWarning
from gpseg.io.files import DRAFT_PREFIX, replacing
from gpseg.io.text import reason
from gpseg.pipeline.packing import pack, unpack
from gpseg.spelling import parse_number

DEFAULT_CAP_MB = 2000

_SUFFIX = ".stage"
_ABANDONED_S = 3600  # a draft this old was left by a run that was killed


@dataclass(frozen=True)
class Cache:
    """A folder of entries, from which the least recently used go when it passes its cap."""

    folder: Path
    cap_bytes: int

    @classmethod
    def default(cls) -> "Cache":
        """The user's cache, or the one set by ``GPSEG_CACHE_DIR`` and ``GPSEG_CACHE_MB``."""
        folder = os.environ.get("GPSEG_CACHE_DIR") or platformdirs.user_cache_dir("gpseg")
        try:
            cap_mb = parse_number(os.environ.get("GPSEG_CACHE_MB") or str(DEFAULT_CAP_MB))
        except ValueError as error:
            raise ConfigError(f"GPSEG_CACHE_MB: {error}") from None
        return cls(Path(folder).expanduser(), round(cap_mb * 1e6))

    def load(self, key: str) -> Any:
        """The stored value. Raises KeyError if there is none, or none that is whole."""
        path = self.folder / f"{key}{_SUFFIX}"
        try:
            with path.open("rb") as file:
                checksum, length = map(int, file.readline(64).split())
                content = memoryview(file.read())
            if zlib.crc32(content) != checksum:
                raise ValueError("damaged")
            value = unpack(bytes(content[:length]), content[length:])
        except (OSError, ValueError, TypeError, AttributeError, ImportError):
            raise KeyError(key) from None
        with suppress(OSError):
            os.utime(path)
        return value

    def store(self, key: str, value: object) -> None:
        """Keep a value. A cache that cannot be written costs a warning, and never the result."""
        tree, arrays = pack(value)
        parts = [memoryview(tree), *(array.data.cast("B") for array in arrays if array.size)]
        if sum(len(part) for part in parts) > self.cap_bytes:
            return
        checksum = 0
        for part in parts:
            checksum = zlib.crc32(part, checksum)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with replacing(self.folder / f"{key}{_SUFFIX}") as path, path.open("wb") as file:
                file.write(f"{checksum} {len(tree)}\n".encode())
                file.writelines(parts)
        except OSError as error:
            message = f"cannot write to the cache in {self.folder}: {reason(error)}"
            warnings.warn(message, GpsegWarning, stacklevel=1)

    def entries(self) -> dict[Path, os.stat_result]:
        """The cache's own files. Anything else in the folder is left alone."""
        found = {}
        for path in self.folder.glob(f"*{_SUFFIX}"):
            with suppress(OSError):  # another run may have removed it
                found[path] = path.stat()
        return found

    def trim(self, cap_bytes: int | None = None) -> None:
        """Remove the least recently used entries until the rest fit in the cap."""
        room = self.cap_bytes if cap_bytes is None else cap_bytes
        for path, status in sorted(self.entries().items(), key=lambda entry: -entry[1].st_mtime):
            if path.name.startswith(DRAFT_PREFIX):
                unwanted = time.time() - status.st_mtime > _ABANDONED_S
            else:
                room -= max(status.st_size, 1)
                unwanted = room < 0
            if unwanted:
                with suppress(OSError):
                    path.unlink()
