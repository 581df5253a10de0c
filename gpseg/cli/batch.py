"""Run a task over the command line's inputs, print what became of each, and set the status."""

import json
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import closing, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from gpseg.batch.inputs import find_inputs
from gpseg.batch.runner import Batch, Outcome
from gpseg.batch.task import Task
from gpseg.cli import console
from gpseg.cli.options import complete_folder, together
from gpseg.errors import ConfigError
from gpseg.threads import core_count

STDOUT = "-"
JSON_LINE_VERSION = 1

batch_options = together(
    click.option(
        "-o",
        "--out",
        metavar="FOLDER",
        default="gpseg-out",
        show_default=True,
        shell_complete=complete_folder,
        help="The output folder, or - to send one text format to standard output.",
    ),
    click.option("--force", is_flag=True, help="Redo finished files; replace any in the way."),
    click.option(
        "-j",
        "--jobs",
        type=click.IntRange(min=0),
        metavar="N",
        help="Files in parallel; 0 for one a core.",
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
    """``options`` holds the values of `batch_options`, which commands pass on unread.

    ``gather`` makes one result of all the outcomes, in the inputs' order. Standard output is then
    left to it.
    """
    if "" in (options["out"], *inputs):
        raise ConfigError("a file or folder's name is empty; is a shell variable unset?")
    items = find_inputs(task, inputs)
    folder = None if options["out"] == STDOUT else Path(options["out"])
    if folder is None and len(items) > 1 and not gather:
        raise ConfigError(f"-o - takes one input, not {len(items)}")
    if folder is None and options["as_json"]:
        raise ConfigError("-o - and --json both write to standard output; choose one")
    jobs = core_count() if options["jobs"] == 0 else options["jobs"]
    batch = Batch(task, folder, options["force"], jobs, options["scheduler"])
    started, quiet = time.perf_counter(), options["quiet"]
    outcomes = []
    bars = nullcontext(nullcontext) if quiet else console.batch_bars(len(items))
    with bars as watch, closing(batch.run(items, watch)) as run:
        for outcome in run:
            outcomes.append(outcome)
            _tell(replace(outcome, text=None) if gather else outcome, quiet)
            if options["as_json"]:
                console.output(_json_line(outcome))
    order = {item.name: number for number, item in enumerate(items)}
    outcomes.sort(key=lambda outcome: order[outcome.item.name])
    if len(items) > 1 and not quiet:
        from gpseg.cli.tally import tally

        console.say(tally(outcomes, time.perf_counter() - started, console.width()))
    if gather:
        gather(outcomes)
    if any(outcome.error for outcome in outcomes):
        sys.exit(2 if all(isinstance(outcome.error, ConfigError) for outcome in outcomes) else 1)


def _tell(outcome: Outcome, quiet: bool) -> None:
    account = outcome.account
    if account is None:
        console.fail(str(outcome.error))
        return
    for warning in account.warnings:
        console.warn(warning)
    first, *rest = account.summary.split("\n")
    files = console.printable(", ".join(map(str, outcome.files)))
    if outcome.is_skipped:
        stages = f" ({', '.join(account.reused)})" if account.reused else ""
        rest += [f"skipped, already done: every stage reused{stages}", f"kept {files}"]
    else:
        rest += [f"reused from the cache: {', '.join(account.reused)}"] * bool(account.reused)
        rest += [f"wrote {files} in {outcome.seconds:.1f} s"] * bool(files)
    if not quiet:
        console.say("\n  ".join([f"{console.printable(outcome.item.name)}: {first}", *rest]))
    if outcome.text is not None:
        console.output(outcome.text)


def _json_line(outcome: Outcome) -> bytes:
    account = outcome.account
    line = {
        "format_version": JSON_LINE_VERSION,
        "input": outcome.item.name,
        "status": outcome.status,
        "error": outcome.error and str(outcome.error),
        "seconds": round(outcome.seconds, 3),
        "files": [str(path) for path in outcome.files],
        **{key: getattr(account, key, []) for key in ("warnings", "computed", "reused")},
    }
    facts = {key: fact for key, fact in account.facts.items() if key not in line} if account else {}
    return f"{json.dumps(line | facts)}\n".encode()
