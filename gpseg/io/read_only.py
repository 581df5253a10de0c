"""A place for numba's compiled code when neither the install nor the home can be written.

That is usual in a container that runs as an ordinary user, and numba then refuses to import any
module that has a cached kernel. Every run calls this module, so it imports next to nothing.
"""

import os
import stat
import sys
from contextlib import suppress
from pathlib import Path


def make_room_for_kernels() -> None:
    """Set ``NUMBA_CACHE_DIR``, if none of the places that numba would try can be written."""
    in_package = Path(__file__).with_name("__pycache__")
    if any(map(_can_write, (in_package, os.environ.get("NUMBA_CACHE_DIR"), _user_caches()))):
        return
    if folder := private_folder(os.environ.get("GPSEG_CACHE_DIR")):
        os.environ["NUMBA_CACHE_DIR"] = str(folder)
        os.environ.setdefault("MPLCONFIGDIR", str(folder))  # or it complains on every run
        if config := sys.modules.get("numba.core.config"):
            config.reload_config()


def private_folder(parent: str | None = None) -> Path | None:
    """This user's own folder in ``parent`` or else among the temporary files, if one can be had.

    numba runs what it finds there, so a folder that anyone else could write to is passed over.
    """
    import tempfile

    user = os.getuid() if sys.platform != "win32" else 0
    for place in (parent, None) if parent else (None,):
        with suppress(OSError, RuntimeError):
            folder = Path(place or tempfile.gettempdir(), f"gpseg-{user}").expanduser().absolute()
            folder.mkdir(0o700, parents=True, exist_ok=True)
            status = folder.lstat()
            is_own = status.st_uid == user and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
            if is_own and _can_write(folder):
                return folder
    with suppress(OSError):
        return Path(tempfile.mkdtemp(prefix="gpseg-"))
    return None


def _user_caches() -> Path | None:
    """Where numba keeps code that it cannot keep beside its source."""
    usual = {"darwin": "~/Library/Caches", "win32": "~/AppData/Local"}.get(sys.platform)
    with suppress(RuntimeError):  # there is no home
        return Path(usual or os.environ.get("XDG_CACHE_HOME") or "~/.cache", "numba").expanduser()
    return None


def _can_write(folder: Path | str | None) -> bool:
    """Whether a folder can be written to, or else be made."""
    if not folder:
        return False
    path = Path(folder).absolute()
    nearest = next((place for place in (path, *path.parents) if os.path.lexists(place)), path)
    return os.access(nearest, os.W_OK | os.X_OK) and nearest.is_dir()
