"""Run a task over the command line's inputs, print what became of each, and set the status."""

import json
import os
import shlex
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import closing, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from gpseg.base.errors import ConfigError
from gpseg.base.threads import core_count
from gpseg.batch.inputs import find_inputs
from gpseg.batch.runner import Batch, Outcome
from gpseg.batch.task import DEFAULT_FOLDER, Task
from gpseg.cli.options import complete_folder, name_option, together
from gpseg.cli.terminal import console
from gpseg.cli.terminal.tally import tally

STDOUT = "-"
JSON_LINE_VERSION = 1

# An -o that ends in one of these was meant for a file. Each has its value of -f, if it is one.
_FILE_ENDINGS = {
    ".csv": "csv", ".html": "html", ".json": "json", ".mid": "mid", ".midi": "mid", ".png": "png",
    ".musicxml": "musicxml", ".xml": "musicxml", ".textgrid": "textgrid", ".wav": "wav",
    ".flac": None, ".mp3": None, ".pdf": None, ".txt": None,
}  # fmt: skip

batch_options = together(
    click.option(
        "-o",
        "--out",
        metavar="FOLDER",
        default=DEFAULT_FOLDER,
        show_default=True,
        shell_complete=complete_folder,
        help="The output folder, or - to send one text format to standard output.",
    ),
    name_option,
    click.option(
        "--force", is_flag=True, help="Redo finished inputs, and replace files in the way."
    ),
    click.option(
        "-j",
        "--jobs",
        type=click.IntRange(min=0),
        metavar="N",
        help="Files in parallel; 0 for one a core.  [default: 1]",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Do the work on this Dask cluster."),
    click.option("--json", "as_json", is_flag=True, help="One line of JSON a file, on stdout."),
    click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors."),
)


def run_task(
    task: Task,
    inputs: Sequence[str],
    gather: Callable[[Sequence[Outcome]], None] | None = None,
    **options: Any,
) -> None:
    """Run a task on each input, print the outcomes, and exit with an error status if any failed.

    Args:
        gather: What makes one result of all the outcomes, which it gets in the inputs' order.
            Standard output is then left to it.
        options: The values of `batch_options`, which commands pass on unread.
    """
    check_names_are_given(options["out"], *inputs)
    items = find_inputs(task, inputs)
    folder = None if options["out"] == STDOUT else Path(options["out"])
    if folder is None and len(items) > 1 and not gather:
        raise ConfigError(f"-o - takes one input, not {len(items)}")
    if folder is None and options["as_json"]:
        raise ConfigError("-o - and --json both write to standard output; choose one")
    if folder is not None:
        _check_is_folder(options["out"], inputs)
    if options["name"]:
        if len(items) > 1:
            raise ConfigError(f"--name is for one input, not {len(items)}")
        if folder is None:
            raise ConfigError("--name names files, and -o - writes none")
        items = [replace(items[0], stem=Path(options["name"]))]
    jobs = core_count() if options["jobs"] == 0 else options["jobs"]
    batch = Batch(task, folder, options["force"], jobs, options["scheduler"])
    started, quiet = time.perf_counter(), options["quiet"]
    outcomes = []
    unwatched = nullcontext  # encloses the work on an input, and shows nothing
    bars = nullcontext(unwatched) if quiet else console.batch_bars(len(items))
    with bars as watch, closing(batch.run(items, watch)) as run:
        for outcome in run:
            outcomes.append(outcome)
            _tell(replace(outcome, text=None) if gather else outcome, quiet)
            if options["as_json"]:
                console.output(_json_line(outcome))
    order = {item.name: number for number, item in enumerate(items)}
    outcomes.sort(key=lambda outcome: order[outcome.item.name])
    if len(items) > 1 and not quiet:
        console.say(tally(outcomes, time.perf_counter() - started))
    if gather:
        gather(outcomes)
    if any(outcome.error for outcome in outcomes):
        sys.exit(2 if all(isinstance(outcome.error, ConfigError) for outcome in outcomes) else 1)


def check_names_are_given(*names: str | None) -> None:
    """Refuse an empty name, which as a path would mean the current folder."""
    if "" in names:
        raise ConfigError("a file or folder's name is empty; is a shell variable unset?")


def check_not_stdout(out: str, command: str) -> None:
    """Refuse ``-o -`` for a command that writes only sound."""
    if out == STDOUT:
        raise ConfigError(f"-o - takes text, and {command} writes sound: give a folder")


def _check_is_folder(out: str, inputs: Sequence[str]) -> None:
    """Refuse ``-o take.mid``. A folder may still be so named: with a slash, or after an input."""
    path = Path(out)
    is_meant = out.endswith(("/", os.sep)) or os.path.isdir(out)  # noqa: PTH112 (Path's may raise)
    is_after_input = path.name in (Path(name).name for name in inputs) and not os.path.lexists(out)
    if path.suffix.lower() not in _FILE_ENDINGS or is_meant or is_after_input:
        return
    context = click.get_current_context()
    words = ["-o", str(path.parent), "--name", path.stem]
    if (name := _FILE_ENDINGS[path.suffix.lower()]) and "formats" in context.params:
        words += ["-f", name]
    raise ConfigError(
        f"-o takes a folder, and {out} looks like a file: give {shlex.join(words)}, "
        f"or {out}/ for a folder of that name"
    )


def _tell(outcome: Outcome, quiet: bool) -> None:
    """Print one input's error, or its warnings, its summary and any text for standard output."""
    recap = outcome.recap
    if recap is None:
        console.fail(str(outcome.error))
        return
    for warning in recap.warnings:
        console.warn(warning)
    first, *rest = recap.summary.split("\n")
    files = console.printable(", ".join(map(str, outcome.files)))
    if outcome.is_skipped:
        stages = f" ({', '.join(recap.reused)})" if recap.reused else ""
        rest += [f"skipped, already done: every stage reused{stages}", f"kept {files}"]
    else:
        if recap.reused:
            rest.append(f"reused from the cache: {', '.join(recap.reused)}")
        if files:
            rest.append(f"wrote {files} in {outcome.seconds:.1f} s")
    if not quiet:
        console.say("\n  ".join([f"{console.printable(outcome.item.name)}: {first}", *rest]))
    if outcome.text is not None:
        console.output(outcome.text)


def _json_line(outcome: Outcome) -> bytes:
    recap = outcome.recap
    line = {
        "format_version": JSON_LINE_VERSION,
        "input": outcome.item.name,
        "status": outcome.status,
        "error": outcome.error and str(outcome.error),
        "seconds": round(outcome.seconds, 3),
        "files": [str(path) for path in outcome.files],
        **{key: getattr(recap, key, []) for key in ("warnings", "computed", "reused")},
    }
    facts = {key: fact for key, fact in recap.facts.items() if key not in line} if recap else {}
    return f"{json.dumps(line | facts)}\n".encode()
