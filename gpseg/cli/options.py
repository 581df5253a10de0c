"""The options that commands share, each declared once."""

from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any, TypeVar

import click
from click.shell_completion import CompletionItem

from gpseg.errors import ConfigError
from gpseg.spelling import suggestion

F = TypeVar("F", bound=Callable[..., Any])


def together(*decorators: Callable[[Any], Any]) -> Callable[[F], F]:
    """One decorator that adds several options, listed in the order given."""

    def decorate(function: F) -> F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def complete_folder(_: click.Context, __: click.Parameter, begun: str) -> list[CompletionItem]:
    return [CompletionItem(begun, type="dir")]


def complete_config(_: click.Context, __: click.Parameter, begun: str) -> list[CompletionItem]:
    """The presets and YAML files here that fit. If none does, the shell completes a path."""
    from gpseg.io.config import presets

    names = [*presets(), *sorted(path.name for path in Path().glob("*.y*ml"))]
    fitting = [CompletionItem(name) for name in names if name.startswith(begun)]
    return fitting or [CompletionItem(begun, type="file")]


config_options = together(
    click.option(
        "-c",
        "--config",
        metavar="FILE",
        shell_complete=complete_config,
        help="A YAML file, or a preset's name.",
    ),
    click.option(
        "--set", "overrides", metavar="KEY=VALUE", multiple=True, help="Override a key; repeatable."
    ),
)

excerpt_options = together(
    click.option("--start", type=float, metavar="SECONDS", help="Where the excerpt begins."),
    click.option("--end", type=float, metavar="SECONDS", help="Where the excerpt ends."),
)

cache_option = click.option("--no-cache", is_flag=True, help="Neither read nor write the cache.")


def format_option(default: str, choices: str) -> Callable[[F], F]:
    """``-f``. Its value is None unless given; pass it to `choose_formats`."""
    text = f"Comma-separated formats: {choices}.  [default: {default}]"
    return click.option("-f", "--format", "formats", metavar="LIST", help=text)


def choose_formats(
    asked: str | None, default: str, is_text: Mapping[str, bool], to_stdout: bool
) -> tuple[str, ...]:
    """The formats to write, checked. ``json`` is always allowed, and left out: it is the record.

    Args:
        is_text: For each of the command's formats, whether it may go to standard output.
    """
    known = {**is_text, "json": True}
    if asked is None:
        names = [name for name in default.split(",") if known[name] or not to_stdout] or ["json"]
    else:
        words = asked.lower().replace(",", " ").split() or [asked]
        names = list(dict.fromkeys(word.lstrip(".") for word in words))
    for name in names:
        _check_format(name, known)
    if to_stdout and (len(names) > 1 or not known[names[0]]):
        texts = ", ".join(name for name in known if known[name])
        raise ConfigError(f"-o - takes one text format: choose -f from {texts}")
    return tuple(name for name in names if name != "json")


def _check_format(name: str, known: Collection[str]) -> None:
    if name not in known:
        hint = suggestion(name, known)
        raise ConfigError(f"unknown format {name!r}: choose from {', '.join(known)}{hint}")
