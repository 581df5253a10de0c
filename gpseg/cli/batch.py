"""Run a task over the command line's inputs, print what became of each, and set the status."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from gpseg.cli import console
from gpseg.cli.options import together
from gpseg.errors import ConfigError
from gpseg.pipeline.batch import Outcome, run_batch
from gpseg.pipeline.task import Task

STDOUT = "-"

batch_options = together(
    click.option(
        "-o",
        "--out",
        metavar="FOLDER",
        default="gpseg-out",
        show_default=True,
        help="The output folder, or - to send one text format to standard output.",
    ),
    click.option("--force", is_flag=True, help="Replace files that are in the way."),
)


def run_task(task: Task, inputs: Sequence[str], **batch: Any) -> None:
    """``batch`` holds the values of `batch_options`, which commands pass on unread."""
    to_stdout = batch["out"] == STDOUT
    if to_stdout and len(inputs) > 1:
        raise ConfigError("-o - takes one input")
    folder = None if to_stdout else Path(batch["out"])
    failed = False
    with console.progress_bar():
        for outcome in run_batch(task, [Path(name) for name in inputs], folder, batch["force"]):
            _print(outcome)
            failed |= outcome.error is not None
    if failed:
        sys.exit(1)


def _print(outcome: Outcome) -> None:
    if outcome.error is not None:
        console.fail(outcome.error)
        return
    for warning in outcome.warnings:
        console.warn(warning)
    console.say(f"{outcome.source}: {outcome.summary}".replace("\n", "\n  "))
    if outcome.text is None:
        console.say(f"  wrote {', '.join(map(str, outcome.files))} in {outcome.seconds:.1f} s")
    else:
        click.echo(outcome.text, nl=False)
