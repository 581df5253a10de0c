"""Orders carried out on a Dask cluster, with no disk in common.

The input travels inside the Dask task, so the scheduler can give it to another worker if one is
lost. The drafts travel back, and the output rules are applied here as in any other run.
"""

import logging
import threading
import time
import warnings
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import fields, is_dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import gpseg
from gpseg.base import progress
from gpseg.base.errors import ConfigError, GpsegError, InputError, warn
from gpseg.batch.drafts import Order, Recap
from gpseg.batch.task import all_suffixes
from gpseg.batch.workers import Workers
from gpseg.io.files import temporary_folder
from gpseg.io.text import reason

MOST_CLUSTER_BYTES = 1_000_000_000  # the scheduler holds each input in memory

_CONNECT_S = 10
_PATIENCE_S = 120  # how long the cluster may be without workers
_POLL_S = 0.5
_MUST_MATCH = {"dask": "Dask", "distributed": "Dask's distributed", "python": "Python"}
_PATH_KEYS = ("dictionary",)  # config keys that name a file


class Cluster:
    """A connection to the scheduler at ``address``, used as `Workers` is.

    Attributes:
        slots: How many inputs its workers could take at once when the connection was made.
    """

    def __init__(self, address: str) -> None:
        try:
            import dask
            import distributed
        except ImportError:
            raise ConfigError("--scheduler needs Dask: pip install 'gpseg[cluster]'") from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL + 1)
        dask.config.set({"distributed.admin.large-graph-warning-threshold": 2 * MOST_CLUSTER_BYTES})
        try:
            with warnings.catch_warnings():  # its table of versions is replaced by a line of ours
                warnings.filterwarnings("ignore", "Mismatched versions")
                self._client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
        except ValueError:
            raise ConfigError(f"--scheduler {address}: write it as tcp://HOST:PORT") from None
        except Exception:  # each of Dask's protocols fails in a way of its own
            raise GpsegError(
                f"no Dask scheduler answers at {address}; if one is running there, check that its"
                f" version of Dask is this machine's, {dask.__version__}"
            ) from None
        self._address = address
        self._closing = threading.Event()
        self._had_workers_at = time.monotonic()
        self._mismatch = ""
        self._compare_versions()
        try:
            self.slots = sum(self._client.nthreads().values())
        except Exception as error:
            self._client.close()
            raise GpsegError(self._explain(error)) from None
        if self._mismatch:
            warn(self._mismatch)

    def write_drafts(self, order: Order) -> Recap:
        """`drafts.write_drafts`, on one of the cluster's workers. Any thread may call it."""
        if order.source.stat().st_size > MOST_CLUSTER_BYTES:
            limit = f"the limit of {MOST_CLUSTER_BYTES / 1e9:g} GB for --scheduler"
            raise InputError(f"{order.name}: larger than {limit}")
        call = _RemoteCall(
            replace(order, task=_with_absolute_paths(order.task)), order.source.read_bytes()
        )
        try:
            with progress.step("on the cluster"):
                recap, files = self._wait_for(call)
        except GpsegError:
            raise
        except (Exception, CancelledError) as error:
            raise GpsegError(f"{order.name}: {self._explain(error)}") from None
        for suffix in all_suffixes(order.task):
            order.draft(suffix).write_bytes(files[suffix])
        return recap

    def close(self) -> None:
        """Abandon any orders that are under way. The cluster itself goes on."""
        if not self._closing.is_set():
            self._closing.set()
            with suppress(Exception):
                if self._client.status == "running":
                    self._client.run(_release, on_error="ignore", callback_timeout=_CONNECT_S)
            self._client.close()

    def _wait_for(self, call: "_RemoteCall") -> Any:
        future = self._client.submit(call, pure=False)
        is_done = threading.Event()
        future.add_done_callback(lambda _: is_done.set())
        while not is_done.wait(_POLL_S):
            if self._closing.is_set():
                raise GpsegError("the run was stopped")
            if self._client.nthreads():
                self._had_workers_at = time.monotonic()
            elif time.monotonic() - self._had_workers_at > _PATIENCE_S:
                raise GpsegError(f"{call.order.name}: {self._address} has no workers")
        return future.result()

    def _compare_versions(self) -> None:
        """Note any mismatch of versions, and keep it, since a lost scheduler cannot be asked."""
        with suppress(Exception):
            if self._client.status == "running":
                self._mismatch = describe_mismatch(self._client.get_versions()) or self._mismatch

    def _explain(self, error: BaseException) -> str:
        """The likeliest cause of an error from Dask, in one line."""
        from distributed import KilledWorker

        if not isinstance(error, OSError | CancelledError):
            self._compare_versions()
        if self._mismatch:
            return f"the cluster cannot run it: {self._mismatch}"
        if isinstance(error, KilledWorker):
            return "each worker that was given it died"
        if self._client.status != "running" or isinstance(error, OSError | CancelledError):
            return f"lost the scheduler at {self._address}"
        detail = f"{type(error).__name__}: {error}".partition("\n")[0]
        return f"the cluster cannot run it; is gpseg installed on every machine? ({detail})"


def describe_mismatch(versions: dict[str, Any]) -> str:
    """The first difference that matters in Dask's report of versions, or else nothing."""

    def version(machine: dict[str, Any], package: str) -> str:
        parts = str(machine["packages"].get(package)).split(".")
        return ".".join(parts[:2] if package == "python" else parts)

    others = [("the scheduler", versions["scheduler"])]
    others += [("a worker", worker) for worker in versions["workers"].values()]
    for package, title in _MUST_MATCH.items():
        for name, machine in others:
            here, there = version(versions["client"], package), version(machine, package)
            if here != there:
                return (
                    f"versions of {title} differ: {here} here, but {there} on {name};"
                    " install the same one on every machine"
                )
    return ""


def _with_absolute_paths(value: Any, name: str = "") -> Any:
    """A task, or the part of it called ``name``, with every path in it made absolute."""
    if isinstance(value, Path):
        return value.absolute()
    if name in _PATH_KEYS and isinstance(value, str) and value:
        return str(Path(value).expanduser().absolute())
    if not is_dataclass(value) or isinstance(value, type):
        return value
    parts = {part.name: getattr(value, part.name) for part in fields(value) if part.init}
    changed = {
        k: new for k, old in parts.items() if (new := _with_absolute_paths(old, k)) is not old
    }
    return replace(value, **changed) if changed else value


class _RemoteCall:
    """An order and its input's content. Called on a worker, it returns the recap and drafts."""

    def __init__(self, order: Order, content: bytes) -> None:
        self.order = order
        self._content = content
        self._version = gpseg.__version__
        self.__name__ = "gpseg"  # for Dask's dashboard

    def __call__(self) -> tuple[Recap, dict[str, bytes]]:
        name = self.order.name
        if self._version != gpseg.__version__:
            raise GpsegError(f"{name}: a worker has gpseg {gpseg.__version__}, not {self._version}")
        try:
            return self._write_drafts()
        except OSError as error:
            raise GpsegError(f"{name}: on a worker, {reason(error)}") from None

    def _write_drafts(self) -> tuple[Recap, dict[str, bytes]]:
        with temporary_folder() as inbox, temporary_folder() as outbox:
            order = replace(self.order, source=inbox / self.order.source.name, folder=outbox)
            order.source.write_bytes(self._content)
            recap = _local_workers().write_drafts(order)
            suffixes = all_suffixes(order.task)
            return recap, {suffix: order.draft(suffix).read_bytes() for suffix in suffixes}


@cache
def _local_workers() -> Workers:
    """A Dask worker's own processes. They keep a crash, or a held GIL, from stopping it."""
    return Workers(threads=1)


def _release() -> None:
    _local_workers().release()
