"""Messages and progress bars, on standard error. Users' text is never read as markup."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

import click

from gpseg import progress


def say(text: str) -> None:
    click.echo(text, file=sys.stderr)


def warn(text: str) -> None:
    say(f"{click.style('warning:', fg='yellow')} {text}")


def fail(text: str) -> None:
    say(f"{click.style('error:', fg='red')} {text}")


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show the progress of the enclosed work, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bars:
        bar = bars.add_task("", total=1)
        with progress.listening(
            lambda step, done: bars.update(bar, description=step, completed=done)
        ):
            yield
