"""Worker processes. Each has one order at a time, so a crash costs that input and no other.

A worker reads orders from its standard input and ends when that closes, so it cannot outlive the
run. It answers with progress and announcements, and then a recap or an error.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import IO

from gpseg.base import forks, progress
from gpseg.base.errors import GpsegError
from gpseg.batch.drafts import Order, Recap, write_drafts

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS")
_BLAS_VARIABLES = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_KILLED = -9  # the status after SIGKILL, which has no name on Windows

_Process = subprocess.Popen[bytes]


class Workers:
    """A pool of processes with ``threads`` threads each. It starts one whenever none is idle."""

    def __init__(self, threads: int) -> None:
        self._environment = {
            **os.environ,
            **dict.fromkeys(_THREAD_VARIABLES, str(threads)),
            **dict.fromkeys(_BLAS_VARIABLES, "1"),
            "PYTHONPATH": os.pathsep.join(sys.path),
        }
        self._lock = threading.Lock()
        self._idle: list[_Process] = []
        self._busy: set[_Process] = set()
        self._is_closed = False

    def write_drafts(self, order: Order) -> Recap:
        """`drafts.write_drafts`, in another process. Call it from any number of threads."""
        process = self._take()
        try:
            answer = _ask(process, order)
        except (EOFError, OSError, pickle.UnpicklingError):
            answer = GpsegError(f"{order.name}: {_cause_of_death(_end(process))}")
        with self._lock:
            self._busy.remove(process)
            self._idle.append(process)
        if isinstance(answer, GpsegError):
            raise answer
        return answer

    def release(self) -> None:
        """End the processes that have nothing to do."""
        with self._lock:
            while self._idle:
                _end(self._idle.pop())

    def close(self) -> None:
        """End all the processes. Calls of `write_drafts` fail from now on."""
        with self._lock:
            self._is_closed = True
            for process in self._busy:
                process.kill()
        self.release()

    def _take(self) -> _Process:
        with self._lock:
            if self._is_closed:
                raise GpsegError("the run was stopped")
            while self._idle and self._idle[-1].poll() is not None:
                _end(self._idle.pop())
            process = self._idle.pop() if self._idle else self._start()
            self._busy.add(process)
            return process

    @forks.sheltered()  # Ctrl-C is for the run, which then ends its workers
    def _start(self) -> _Process:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=self._environment,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # the same on Windows
        )


def _ask(process: _Process, order: Order) -> Recap | GpsegError:
    """Send a worker an order, and pass on its progress until it answers."""
    assert process.stdin and process.stdout
    _send(process.stdin, order)
    while True:
        match pickle.load(process.stdout):
            case (step, share):
                progress.relay(step, share)
            case str(text):
                progress.announce(text)
            case answer:
                return answer


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _end(process: _Process) -> int:
    """Close the pipes, which ends the process, and return its status."""
    with suppress(OSError), process:
        pass
    return process.wait()


def _cause_of_death(status: int) -> str:
    if status == _KILLED:
        return "its worker was killed, perhaps for want of memory; try fewer --jobs"
    cause = signal.strsignal(-status) if status < 0 else f"status {status}"
    return f"its worker crashed ({str(cause).lower()})"


def _serve() -> None:
    """A worker's whole life: carry out orders until the pipe that brings them closes."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not get among the answers
    # On Windows, loading SciPy's libraries examines standard input, which waits for any read that
    # is under way on the same pipe. So the orders' pipe must no longer be standard input.
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    orders: SimpleQueue[Order] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                orders.put(pickle.load(requests))
        finally:
            os._exit(1)

    def answer(message: object) -> None:
        try:
            _send(answers, message)
        except OSError:
            os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    with (
        progress.listening(lambda step, share: answer((step, share))),
        progress.announcing_to(answer),
    ):
        while True:
            try:
                answer(write_drafts(orders.get()))
            except GpsegError as error:
                answer(error)


if __name__ == "__main__":
    _serve()
