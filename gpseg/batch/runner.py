"""One task over many inputs. A failure is an outcome like any other, and stops nothing."""

import os
import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import AbstractContextManager, ExitStack, closing, nullcontext, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from gpseg.base.errors import GpsegError, InputError, OutputError
from gpseg.base.threads import threads_each
from gpseg.batch.cluster import Cluster
from gpseg.batch.drafts import Drafter, Order, Recap, write_drafts
from gpseg.batch.inputs import Item, check_outputs
from gpseg.batch.outputs import Destination
from gpseg.batch.task import Task, all_suffixes, fingerprint, task_for
from gpseg.batch.workers import Workers
from gpseg.io.files import drafts, sweep, temporary_folder
from gpseg.io.pipes import as_file
from gpseg.io.text import reason

Watch = Callable[[str], AbstractContextManager[object]]  # encloses the work on the named input


@dataclass(frozen=True)
class Outcome:
    """What became of one input: a recap or an error. ``text`` is for standard output."""

    item: Item
    recap: Recap | None = None
    error: GpsegError | None = None
    is_skipped: bool = False
    files: Sequence[Path] = ()
    text: bytes | None = None
    seconds: float = 0.0

    @property
    def status(self) -> str:
        """``done``, ``skipped`` or ``failed``."""
        return "failed" if self.error else "skipped" if self.is_skipped else "done"


@dataclass(frozen=True)
class Batch:
    """How to run a task.

    Attributes:
        folder: Where results go. With none, each outcome carries the task's one text format.
        jobs: How many inputs to have in hand at once. By default one, or what the cluster takes.
        scheduler: The address of a Dask scheduler to do the work.
    """

    task: Task
    folder: Path | None
    force: bool = False
    jobs: int | None = None
    scheduler: str | None = None

    def run(
        self, items: Sequence[Item], watch: Watch = nullcontext
    ) -> Generator[Outcome, None, None]:
        """Yield each input's outcome as it comes. Closing the generator stops the work."""
        with ExitStack() as stack:
            if self.folder is not None:
                items = check_outputs(self.task, items, self.folder)
                folders = {(self.folder / item.stem).parent for item in items if not item.error}
                needed = {above for folder in folders for above in (folder, *folder.parents)}
                absent = {folder for folder in needed if not os.access(folder, os.F_OK)}
                stack.callback(_tidy, folders, absent)
            jobs = min(self.jobs or 1, len(items))
            workers: Cluster | Workers
            if self.scheduler:
                workers = Cluster(self.scheduler)
                jobs = self.jobs or workers.slots + 1  # one travels while the others are worked on
            elif jobs > 1:
                workers = Workers(threads_each(jobs))
            else:
                yield from (self._attempt(item, write_drafts, watch) for item in items)
                return
            stack.enter_context(closing(workers))
            pool = stack.enter_context(ThreadPoolExecutor(jobs))
            stack.callback(workers.close)  # before the pool waits for its threads
            stack.callback(pool.shutdown, wait=False, cancel_futures=True)
            attempts = [
                pool.submit(self._attempt, item, workers.write_drafts, watch) for item in items
            ]
            yield from (attempt.result() for attempt in as_completed(attempts))

    @cached_property
    def _fingerprint(self) -> str:
        return fingerprint(self.task)

    def _attempt(self, item: Item, write_drafts: Drafter, watch: Watch) -> Outcome:
        """One input's outcome and how long it took. A failure is returned, and not raised."""
        started = time.perf_counter()
        try:
            if item.error:
                raise InputError(item.error)
            with watch(item.name), as_file(item.name, item.path) as source:
                outcome = self._produce(item, source, write_drafts)
        except OutputError as error:
            named = f"{item.name}: {str(error).removeprefix(f'{item.name}: ')}"
            outcome = Outcome(item, error=OutputError(named))
        except GpsegError as error:
            outcome = Outcome(item, error=error)
        except OSError as error:
            outcome = Outcome(item, error=GpsegError(f"{item.name}: {reason(error)}"))
        return replace(outcome, seconds=time.perf_counter() - started)

    def _produce(self, item: Item, source: Path, write_drafts: Drafter) -> Outcome:
        """Skip one input if it is finished, or else draft its files and move them into place."""
        home = str(source.resolve()) if source == item.path else None
        try:
            task = task_for(self.task, item.own_stem)
        except GpsegError as error:
            raise type(error)(f"{item.name}: {error}") from None
        if self.folder is None:
            with temporary_folder() as scratch:
                order = Order(task, source, item.name, home, scratch, item.stem.name)
                recap = write_drafts(order)
                suffix = all_suffixes(task)[0]
                return Outcome(item, recap, text=order.draft(suffix).read_bytes())
        folder = (self.folder / item.stem).parent
        try:
            with drafts(folder) as scratch:
                order = Order(task, source, item.name, home, scratch, item.stem.name)
                task_hash = self._fingerprint if task is self.task else fingerprint(task)
                destination = Destination(order, task_hash, self.force)
                earlier = destination.claim()
                if earlier and getattr(task, "use_cache", True):
                    return Outcome(item, earlier, is_skipped=True, files=destination.paths)
                recap = write_drafts(order)
                destination.commit(recap)
                return Outcome(item, recap, files=destination.paths)
        except OSError as error:
            raise OutputError(f"cannot write to {folder}: {reason(error)}") from None


def _tidy(folders: set[Path], absent: set[Path]) -> None:
    """Remove killed runs' drafts, and the folders that this run made and has left empty."""
    for folder in folders:
        with suppress(OSError):
            sweep(folder)
    for folder in sorted(absent, reverse=True):
        with suppress(OSError):
            folder.rmdir()
