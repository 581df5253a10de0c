"""A task run on one input, with its files drafted in a folder. Workers do this and nothing else."""

import json
import os
import traceback
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gpseg.base import progress
from gpseg.base.errors import GpsegError, GpsegWarning, OutputError
from gpseg.batch.task import Report, Task
from gpseg.io.text import reason, write_lines


@dataclass(frozen=True)
class Order:
    """One input's work.

    Attributes:
        source: The file to read, which may be a copy.
        name: The input as the user typed it, for messages.
        home: Its full path on the user's machine, for the record. A pipe has none.
        folder: Where to draft the files, each named ``stem`` and a suffix.
    """

    task: Task
    source: Path
    name: str
    home: str | None
    folder: Path
    stem: str

    def draft(self, suffix: str) -> Path:
        """The path at which the file with this suffix is drafted."""
        return self.folder / f"{self.stem}{suffix}"


@dataclass(frozen=True)
class Recap:
    """What there is to tell of a finished input: its `Report`, less the files, and its warnings."""

    summary: str
    facts: Mapping[str, Any]
    computed: Sequence[str]
    reused: Sequence[str]
    warnings: Sequence[str]


Drafter = Callable[[Order], Recap]


def write_drafts(order: Order) -> Recap:
    """Analyse, and draft the files and the record. Whatever goes wrong is a GpsegError."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", GpsegWarning)
        try:
            report = order.task.run(order.source)
            with progress.step("writing"):
                _write(order, report)
            facts = json.loads(json.dumps(dict(report.facts), allow_nan=False))
        except GpsegError as error:
            raise type(error)(_as_typed(order, str(error))) from None
        except Exception as error:
            raise GpsegError(f"{order.name}: {_explain(error)}") from None
    messages = (_as_typed(order, str(w.message)) for w in caught if w.category is GpsegWarning)
    distinct = list(dict.fromkeys(messages))
    return Recap(report.summary, facts, report.computed, report.reused, distinct)


def _write(order: Order, report: Report) -> None:
    record = json.dumps(dict(report.record), allow_nan=False, separators=(",", ":"))
    # The record names the input where the user has it, and not the copy that may have been read.
    record = record.replace(json.dumps(str(order.source.resolve())), json.dumps(order.home))
    try:
        paths = {suffix: order.draft(suffix) for suffix in order.task.suffixes}
        if report.write_together:
            report.write_together(paths)
        else:
            for suffix, path in paths.items():
                report.writers[suffix](path)
        write_lines(order.draft(order.task.record_suffix), [record])
    except OSError as error:
        raise OutputError(f"cannot write to {order.folder.parent}: {reason(error)}") from None


def _as_typed(order: Order, message: str) -> str:
    """A message that names the input as the user did."""
    source = str(order.source)
    if order.source.is_absolute():
        message = message.replace(source, order.name)
    elif message.startswith((f"{source}:", f"{source},")):
        message = order.name + message.removeprefix(source)
    is_named = message.startswith((f"{order.name}:", f"{order.name},"))
    return message if is_named else f"{order.name}: {message}"


def _explain(error: Exception) -> str:
    """One line for an error that no one foresaw. Raises Ctrl-C again if numba has wrapped it."""
    cause: BaseException | None = error
    while cause and (cause := cause.__cause__ or cause.__context__):
        if isinstance(cause, KeyboardInterrupt):
            raise cause
    if isinstance(error, MemoryError):
        return "out of memory; try fewer --jobs, or a shorter excerpt"
    if isinstance(error, OSError):
        return reason(error)
    if os.environ.get("GPSEG_DEBUG"):
        traceback.print_exception(error)
    place = traceback.extract_tb(error.__traceback__)[-1]
    first_line = str(error).strip().partition("\n")[0]
    return (
        f"a bug in gpseg ({type(error).__name__} in {Path(place.filename).name}, line "
        f"{place.lineno}: {first_line}); GPSEG_DEBUG=1 shows more"
    )
