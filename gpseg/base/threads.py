"""Work on the chunks of one recording side by side. NumPy and ``nogil`` kernels release the GIL."""

import math
import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, suppress
from contextvars import ContextVar
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, TypeVar

from gpseg.base import progress

T = TypeVar("T")
R = TypeVar("R")

MOST_THREADS = 4  # each holds a chunk in memory

_is_busy = ContextVar("is_busy", default=False)


def core_count() -> int:
    """The cores that this process may run on, or as many as a container's quota keeps busy."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min(cores or 1, cpu_quota()))


@cache
def cpu_quota(root: Path = Path("/")) -> float:
    """The least CPU quota, in cores, of this process's Linux control groups and those above them.

    A container may see its own group at the top of the tree, under whatever name it has outside.
    """
    quotas = [math.inf]
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text("utf-8").splitlines():
            _, controllers, name = line.split(":", 2)  # version 2 lists no controllers
            files = ["cpu.cfs_quota_us", "cpu.cfs_period_us"] if controllers else ["cpu.max"]
            group = Path(name.lstrip("/"))
            for each in (group, *group.parents):
                folder = root / "sys/fs/cgroup" / controllers / each
                with suppress(OSError, ValueError):  # no limit is "max", -1 or no file
                    text = " ".join((folder / file).read_text("utf-8") for file in files)
                    quota_us, period_us = map(int, text.split())
                    quotas.append(quota_us / period_us if quota_us > 0 else math.inf)
    return min(quotas)


def thread_count() -> int:
    """How many threads to use: ``OMP_NUM_THREADS`` if it is set, or else one a core."""
    asked = os.environ.get("OMP_NUM_THREADS", "")
    return max(1, min(int(asked) if asked.isdecimal() else core_count(), MOST_THREADS))


def threads_each(processes: int) -> int:
    """How many threads each of several processes may use, so that no core gets two."""
    return max(1, min(core_count() // processes, thread_count()))


def thread_map(function: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
    """Yield ``function(item)`` in order, reporting progress. Few results are held at a time."""
    return progress.track(quiet_map(function, items), len(items))


def consume(function: Callable[[T], object], items: Iterable[T]) -> None:
    """Call ``function`` on each item in order, in a second thread, while the next is made."""
    if thread_count() == 1:
        for item in items:
            function(item)
        return
    with ThreadPoolExecutor(1) as pool:
        pending: deque[Future[object]] = deque()
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > 2:
                pending.popleft().result()
        for call in pending:
            call.result()


def quiet_map(function: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
    """As `thread_map`, without progress, so that it may be used within one chunk of another map.

    If that map is already keeping the cores busy, no more threads are started.
    """
    if is_busy():
        yield from map(function, items)
        return
    threads = min(thread_count(), len(items))
    with blas_alone():
        if threads <= 1:
            yield from map(function, items)
            return
        with ThreadPoolExecutor(threads) as pool:
            pending: deque[Future[R]] = deque()
            for item in items:
                pending.append(pool.submit(busy_with(function), item))
                if len(pending) > threads:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()


def is_busy() -> bool:
    """Whether this is within one of several chunks that are already keeping the cores busy."""
    return _is_busy.get()


def busy_with(function: Callable[[T], R]) -> Callable[[T], R]:
    """The same function, during which `is_busy` is true."""

    def call(item: T) -> R:
        token = _is_busy.set(True)
        try:
            return function(item)
        finally:
            _is_busy.reset(token)

    return call


def blas_alone() -> AbstractContextManager[object]:
    """Hold BLAS to one thread, even for a lone chunk, so that results never vary with the count."""
    return _libraries(len(sys.modules)).limit(limits=1, user_api="blas")


@lru_cache(maxsize=1)
def _libraries(_module_count: int) -> Any:
    """The loaded thread pools. Finding them is slow, and only an import can bring another."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
