"""One task over many inputs. A failure is an outcome like any other, and stops nothing."""

import tempfile
import time
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gpseg.errors import GpsegError, GpsegWarning
from gpseg.io.text import reason
from gpseg.pipeline.outputs import Destination, write_record
from gpseg.pipeline.task import Report, Task


@dataclass(frozen=True)
class Outcome:
    """What became of one input. ``text`` is the output that was asked for instead of files."""

    source: Path
    seconds: float
    error: str | None = None
    summary: str = ""
    facts: Mapping[str, Any] = field(default_factory=dict)
    files: Sequence[Path] = ()
    text: str | None = None
    warnings: Sequence[str] = ()


def run_batch(
    task: Task, sources: Sequence[Path], folder: Path | None, force: bool
) -> Iterator[Outcome]:
    """Run the task on each source. With no folder, the outcomes carry the one text format."""
    inputs = {source.resolve() for source in sources}
    for source in sources:
        yield _run_one(task, source, folder, inputs, force)


def _run_one(
    task: Task, source: Path, folder: Path | None, inputs: set[Path], force: bool
) -> Outcome:
    started = time.perf_counter()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", GpsegWarning)
        try:
            if folder is None:
                report = task.run(source)
                files, text = [], _as_text(task, report)
            else:
                destination = Destination(task, source, folder)
                destination.claim(inputs, force)
                report = task.run(source)
                files, text = destination.write(report), None
        except GpsegError as error:
            return Outcome(source, time.perf_counter() - started, str(error))
        except OSError as error:
            return Outcome(source, time.perf_counter() - started, f"{source}: {reason(error)}")
    said = dict.fromkeys(str(w.message) for w in caught if issubclass(w.category, GpsegWarning))
    seconds = time.perf_counter() - started
    return Outcome(source, seconds, None, report.summary, report.facts, files, text, list(said))


def _as_text(task: Task, report: Report) -> str:
    """The task's one file, or its record if it has none."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "output")
        if task.suffixes:
            report.writers[task.suffixes[0]](path)
        else:
            write_record(path, dict(report.record))
        return path.read_text("utf-8")
