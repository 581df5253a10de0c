"""Work on the chunks of one recording in forked copies of the command's process.

Work made of many short NumPy calls gains little from threads, which spend their time handing
Python's lock to each other. A forked copy shares the memory that it only reads, and has its own
lock. Forking is safe only in a process whose other threads are known, so a program that imports
gpseg is never forked: the command asks for it, with `allow`.
"""

import gc
import os
import pickle
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import BinaryIO, TypeVar

from gpseg.base import progress, threads

T = TypeVar("T")
R = TypeVar("R")

_PIPE_BYTES = 1 << 20  # the most that Linux grants, so that a copy seldom waits to be read

_is_allowed = False


def allow() -> None:
    """Let `fork_map` fork from now on, on Linux. Other systems' libraries may not bear it."""
    global _is_allowed
    _is_allowed = sys.platform == "linux"


def fork_map(function: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
    """As `threads.thread_map`, which it falls back on, for a function that only returns a value.

    Of ``n`` processes each takes every ``n``th item, and this one takes the first. An item that a
    copy fails to deliver is worked out here, so an error is raised as it would be without copies.
    """
    count = min(threads.thread_count(), len(items))
    if not _is_allowed or count < 2 or threads.is_busy():
        return threads.thread_map(function, items)
    return progress.track(_shared_out(threads.busy_with(function), items, count), len(items))


@contextmanager
def sheltered() -> Iterator[None]:
    """A process that is started within this never hears Ctrl-C or its kin: its parent ends it.

    It stays in its parent's process group, so Ctrl-Z stops the two together.
    """
    with ExitStack() as stack:
        if sys.platform != "win32":
            held = signal.SIGINT, signal.SIGTERM, signal.SIGHUP
            before = signal.pthread_sigmask(signal.SIG_BLOCK, held)
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield


def _shared_out(function: Callable[[T], R], items: Sequence[T], count: int) -> Iterator[R]:
    with ExitStack() as stack:
        stack.enter_context(threads.blas_alone())
        pipes: dict[int, BinaryIO] = {}
        for turn in range(1, count):
            with suppress(OSError):  # no memory or process is left for a copy
                results = map(function, items[turn::count])
                pipes[turn] = stack.enter_context(_copy_giving(results, [*pipes.values()]))
        for number, item in enumerate(items):
            delivered: list[R] = _next_from(pipes.get(number % count))
            yield delivered[0] if delivered else function(item)


def _next_from(pipe: BinaryIO | None) -> list[R]:
    """A copy's next result, in a list that is empty if there is no copy or it has stopped."""
    try:
        return [pickle.load(pipe)] if pipe else []
    except (EOFError, pickle.UnpicklingError):
        return []


@contextmanager
def _copy_giving(results: Iterator[object], others: Sequence[BinaryIO]) -> Iterator[BinaryIO]:
    """A pipe on which a copy of this process sends ``results``. The copy ends with the block.

    If this process is killed, the copy ends at its next write, as it has closed the ``others``'
    pipes and its own.
    """
    import fcntl

    read_end, write_end = os.pipe()
    with os.fdopen(read_end, "rb") as reader, os.fdopen(write_end, "wb") as writer:
        with suppress(OSError):
            fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        with sheltered():
            # Python warns of other threads. The command's hold no lock that a chunk needs.
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                copy = os.fork()
            if not copy:
                _send(results, writer, [reader, *others])
        try:
            writer.close()
            yield reader
        finally:
            with suppress(ProcessLookupError, ChildProcessError):  # if SIGCHLD is ignored
                os.kill(copy, signal.SIGKILL)
                os.waitpid(copy, 0)


def _send(results: Iterator[object], pipe: BinaryIO, unwanted: Sequence[BinaryIO]) -> None:
    """The whole life of a copy. It runs no finaliser, which might remove the original's files."""
    try:
        gc.disable()
        for other in unwanted:
            other.close()
        for result in results:
            pickle.dump(result, pipe, pickle.HIGHEST_PROTOCOL)
            pipe.flush()
    finally:
        os._exit(0)
