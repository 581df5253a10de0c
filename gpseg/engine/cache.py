"""The disk cache of stages. It is disposable: whatever is missing or damaged is worked out again.

An entry is one file: a line with a checksum of its key and content, a line of JSON, and then the
arrays.
"""

import os
import re
import zlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import platformdirs

from gpseg.base.errors import ConfigError, warn
from gpseg.base.text import parse_number
from gpseg.engine.packing import pack, unpack
from gpseg.io.files import replacing, sweep
from gpseg.io.read_only import private_folder
from gpseg.io.text import reason

DEFAULT_CAP_MB = 2000
MOST_ENTRIES = 20_000  # so that listing the cache stays quick

_SUFFIX = ".stage"
_ENTRY = re.compile(rf"[0-9a-f]{{64}}\{_SUFFIX}")
_SLACK = 0.01  # the share of the cap that a process may add before it lists the cache again

# The share of each cache's cap that this process has added since it last trimmed that cache. It
# starts at _SLACK, so that the first entry that a process stores leads to a trim.
_added: dict["Cache", float] = {}


@dataclass(frozen=True)
class Cache:
    """A folder of entries, from which the least recently used go when it passes its cap.

    A key is a SHA-256 in hexadecimal.
    """

    folder: Path
    cap_bytes: int

    @classmethod
    def default(cls) -> "Cache":
        """The user's cache, or the one set by ``GPSEG_CACHE_DIR`` and ``GPSEG_CACHE_MB``."""
        try:
            chosen = os.environ.get("GPSEG_CACHE_DIR") or platformdirs.user_cache_dir("gpseg")
            folder = Path(chosen).expanduser()
        except RuntimeError:  # the user has no home
            folder = private_folder() or Path(os.devnull)
        try:
            cap_mb = parse_number(os.environ.get("GPSEG_CACHE_MB") or str(DEFAULT_CAP_MB))
        except ValueError as error:
            raise ConfigError(f"GPSEG_CACHE_MB: {error}") from None
        if not 0 <= cap_mb <= 1e9:
            raise ConfigError(f"GPSEG_CACHE_MB is {cap_mb:g}; give megabytes from 0 to 1e9")
        return cls(folder, round(cap_mb * 1e6))

    def load(self, key: str) -> Any:
        """The stored value. Raises KeyError if there is none, or none that is whole."""
        path = self.folder / f"{key}{_SUFFIX}"
        try:
            with path.open("rb") as file:
                header = file.readline(16)
                if header != _header(key, iter(lambda: file.read(1 << 20), b"")):
                    raise ValueError("damaged")
                file.seek(len(header))
                value = unpack(file.readline(), file.readinto)
        except (OSError, ValueError, TypeError, AttributeError, ImportError):
            raise KeyError(key) from None
        with suppress(OSError):
            os.utime(path)
        return value

    def store(self, key: str, value: object) -> None:
        """Keep a value. A cache that cannot be written costs a warning, and never the result."""
        tree, arrays = pack(value)
        parts: list[bytes | memoryview] = [tree, b"\n", *arrays]
        size = sum(map(len, parts))
        if size > self.cap_bytes:
            return
        try:
            with replacing(self.folder / f"{key}{_SUFFIX}") as path, path.open("wb") as file:
                file.writelines([_header(key, parts), *parts])
        except OSError as error:
            message = f"cannot write to the cache in {self.folder}: {reason(error)}"
            warn(message)
        _added[self] = _added.get(self, _SLACK) + max(size / self.cap_bytes, 1 / MOST_ENTRIES)

    def entries(self) -> dict[Path, os.stat_result]:
        """The cache's own files. Anything else in the folder is left alone."""
        found = {}
        with suppress(OSError), os.scandir(self.folder) as listing:
            for entry in listing:
                with suppress(OSError):  # another run may have removed it
                    if _ENTRY.fullmatch(entry.name):
                        found[self.folder / entry.name] = entry.stat()
        return found

    def tend(self) -> None:
        """Trim, unless this process has added next to nothing since it last did."""
        if _added.get(self, 0) >= _SLACK:
            self.trim(self.cap_bytes)
            _added[self] = 0

    def trim(self, room_bytes: int) -> None:
        """Remove the least recently used entries until the rest fit, and any killed run's files."""
        newest_first = sorted(self.entries().items(), key=lambda entry: -entry[1].st_mtime_ns)
        for count, (path, status) in enumerate(newest_first, 1):
            room_bytes -= max(status.st_size, 1)
            if room_bytes < 0 or count > MOST_ENTRIES:
                with suppress(OSError):
                    path.unlink()
        with suppress(OSError):
            sweep(self.folder)


def _header(key: str, parts: Iterable[bytes | memoryview]) -> bytes:
    checksum = zlib.crc32(key.encode())
    for part in parts:
        checksum = zlib.crc32(part, checksum)
    return f"{checksum:08x}\n".encode()
