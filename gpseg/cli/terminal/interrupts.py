"""Ctrl-C and its kin: say one line, unwind so that drafts and workers go, and die of the signal.

Dying of it, where an exit status would do, is what makes a shell stop the loop that gpseg is in.
"""

import os
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from gpseg.cli.terminal import console

_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]
_RETRY_S = 0.1


@contextmanager
def handled() -> Iterator[None]:
    """Within this, a signal raises KeyboardInterrupt. On leaving, the process dies of it."""
    received: list[int] = []
    report_unraisable = sys.unraisablehook

    def interrupt(number: int, _: object) -> None:
        received.append(number)
        raise KeyboardInterrupt

    def retry(lost: "sys.UnraisableHookArgs") -> None:
        """Signal again if the interrupt was lost in a callback from C, as when numba compiles."""
        if received and lost.exc_type is KeyboardInterrupt:
            threading.Timer(_RETRY_S, os.kill, (os.getpid(), received[0])).start()
        elif not received:
            report_unraisable(lost)

    sys.unraisablehook = retry
    for number in _SIGNALS:
        if signal.getsignal(number) is not signal.SIG_IGN:  # as under nohup
            signal.signal(number, interrupt)
    try:
        with _acknowledged():
            yield
    finally:
        for number in _SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])
            sys.exit(128 + received[0])  # the first process of a container is immune


@contextmanager
def _acknowledged() -> Iterator[None]:
    """Say at once that a signal has come, though the work may be long in a compiled routine.

    Python's handlers wait for the main thread, so another thread listens on its wakeup socket.
    """
    receiver, sender = socket.socketpair()
    sender.setblocking(False)

    def listen() -> None:
        with suppress(OSError):
            while number := receiver.recv(1):
                if number[0] in _SIGNALS:
                    console.break_off("interrupted; the files that were finished are kept")
                    return

    listener = threading.Thread(target=listen, daemon=True)
    listener.start()
    earlier = signal.set_wakeup_fd(sender.fileno(), warn_on_full_buffer=False)
    with receiver, sender:
        try:
            yield
        finally:
            signal.set_wakeup_fd(earlier)
            sender.shutdown(socket.SHUT_WR)
            listener.join()
