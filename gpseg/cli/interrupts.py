"""Ctrl-C and its kin: unwind, so that drafts and workers go, say one line, and die of the signal.

Dying of it, where an exit status would do, is what makes a shell stop the loop that gpseg is in.
"""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from gpseg.cli import console

_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]
_RETRY_S = 0.1


@contextmanager
def handled() -> Iterator[None]:
    """Enclose the whole program."""
    received: list[int] = []
    report_unraisable = sys.unraisablehook

    def interrupt(number: int, _: object) -> None:
        received.append(number)
        raise KeyboardInterrupt

    def retry(lost: "sys.UnraisableHookArgs") -> None:
        """An interrupt is lost if it comes in a callback from C, as when numba compiles."""
        if received and lost.exc_type is KeyboardInterrupt:
            threading.Timer(_RETRY_S, os.kill, (os.getpid(), received[0])).start()
        elif not received:
            report_unraisable(lost)

    sys.unraisablehook = retry
    for number in _SIGNALS:
        if signal.getsignal(number) is not signal.SIG_IGN:  # as under nohup
            signal.signal(number, interrupt)
    try:
        yield
    finally:
        for number in _SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        if received:
            with suppress(OSError):
                console.fail("interrupted; the files that were finished are kept")
            signal.raise_signal(received[0])
            sys.exit(128 + received[0])  # the first process of a container is immune
