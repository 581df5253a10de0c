"""Word that numba is compiling, which on a first run holds up the forecast of the time."""

from contextlib import AbstractContextManager

from numba.core import event

from gpseg import progress


def announce_compiling() -> AbstractContextManager[None]:
    """Say so once, if the enclosed work compiles a kernel that is not yet on disk."""
    return event.install_listener("numba:compile", _Announcer())


class _Announcer(event.Listener):  # type: ignore[misc]
    _has_spoken = False

    def on_start(self, _: object) -> None:
        if not self._has_spoken:
            self._has_spoken = True
            progress.announce("compiling for some seconds first; later runs will not")

    def on_end(self, _: object) -> None:
        pass
