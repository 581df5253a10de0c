"""Messages and progress bars, on standard error. Users' text is never read as markup."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING

import click

from gpseg.base import progress

if TYPE_CHECKING:
    from rich.progress import Progress

# Control codes, marks that reorder a line, and the stand-ins for bytes that are not UTF-8.
_UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")

_MARGIN = 4  # columns after a bar, or the terminal's echo of ^C would wrap and strand the bar

_shown: list["Progress"] = []  # the bars on the screen, above which messages must go


def printable(text: str) -> str:
    """The text on one line, with control characters escaped so that a terminal only shows them."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def say(text: str) -> None:
    """Print a message, which may have several lines."""
    _write("\n".join(map(printable, text.split("\n"))))


def warn(text: str) -> None:
    """Print a warning, on one line."""
    _write(f"{click.style('warning:', fg='yellow')} {printable(text)}")


def fail(text: str) -> None:
    """Print an error, on one line. The caller sets the exit status."""
    _write(f"{click.style('error:', fg='red')} {printable(text)}")


def output(data: bytes) -> None:
    """Write to standard output, as the bytes are, whatever the locale."""
    if _shown and sys.stdout.isatty():
        say(data.decode(errors="replace").removesuffix("\n"))
    else:
        click.echo(data, nl=False)


def break_off(text: str) -> None:
    """Take any bars off the screen for good, and print an error. Any thread may call it."""
    for bars in _shown[:]:
        bars.stop()
    if _is_terminal():
        click.echo("\r", nl=False, err=True)  # over the ^C that the terminal has echoed
    fail(text)


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show the progress of the enclosed work, if standard error is a terminal."""
    with batch_bars(1) as watch, watch(""):
        yield


@contextmanager
def batch_bars(total: int) -> Iterator[Callable[[str], AbstractContextManager[object]]]:
    """Show a bar for a batch of ``total`` inputs, if standard error is a terminal.

    Yields a function from an input's name to a context, within which that input has a bar too.
    """
    if not _is_terminal():
        yield _announcements
        return
    bars = _make_bars()
    whole = bars.add_task("all files", total=total, step=f"0 of {total}", visible=total > 1)

    @contextmanager
    def watch(name: str) -> Iterator[None]:
        bar = bars.add_task(printable(name), total=1.001, step="")  # a full bar stops its clock
        try:
            with (
                progress.listening(lambda step, done: bars.update(bar, step=step, completed=done)),
                _announcements(name),
            ):
                yield
        finally:
            bars.remove_task(bar)
            bars.advance(whole)
            bars.update(whole, step=f"{bars.tasks[0].completed:.0f} of {total}")

    with bars:
        _shown.append(bars)
        try:
            yield watch
        finally:
            _shown.pop()


def _is_terminal() -> bool:
    return bool(sys.stderr) and sys.stderr.isatty()


def _announcements(name: str) -> AbstractContextManager[None]:
    return progress.announcing_to(lambda text: say(f"{printable(name)}: {text}" if name else text))


def _make_bars() -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
    from rich.table import Column, Table

    def text(form: str, ratio: int) -> TextColumn:
        return TextColumn(form, markup=False, table_column=Column(no_wrap=True, ratio=ratio))

    class Bars(Progress):
        def get_renderables(self) -> Iterator[Table]:
            table = self.make_tasks_table(self.tasks)
            table.width = max(screen.width - _MARGIN, 1)
            yield table

    screen = Console(stderr=True)
    return Bars(
        text("{task.description}", 3),
        text("{task.fields[step]}", 2),
        BarColumn(None, table_column=Column(ratio=4)),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        console=screen,
        transient=True,
        expand=True,
        redirect_stdout=False,
        refresh_per_second=5,
    )


def _write(text: str) -> None:
    if latest := _shown[-1:]:
        from rich.text import Text

        latest[0].console.print(Text.from_ansi(text), soft_wrap=True)
    else:
        click.echo(text, err=True)
