"""The options that commands share, each declared once."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import click
from click.shell_completion import CompletionItem

from gpseg.base.text import parse_time
from gpseg.engine.catalogue import method_names

F = TypeVar("F", bound=Callable[..., Any])


class _Time(click.ParamType):  # type: ignore[type-arg, unused-ignore]
    """Seconds, or minutes and seconds as a player shows them."""

    name = "time"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        with suppress(ValueError):
            return float(value)
        try:
            return parse_time(value)
        except ValueError as error:
            self.fail(
                str(error) if ":" in value else f"{error}; give a time such as 65 or 1:05",
                param,
                ctx,
            )


TIME = _Time()


def together(*decorators: Callable[[Any], Any]) -> Callable[[F], F]:
    """One decorator that adds several options, listed in the order given."""

    def decorate(function: F) -> F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def complete_folder(_: click.Context, __: click.Parameter, begun: str) -> list[CompletionItem]:
    """Leave it to the shell to complete the name of a folder."""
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
    click.option("--start", type=TIME, help="Where the excerpt begins: seconds, or such as 1:05."),
    click.option("--end", type=TIME, help="Where the excerpt ends."),
)


def _check_name(_: click.Context, __: click.Parameter, name: str | None) -> str | None:
    if name is not None and (not name.strip(". ") or "/" in name or "\\" in name):
        raise click.BadParameter("give a name with no folder, such as verse2; -o gives the folder")
    return name


name_option = click.option(
    "--name",
    metavar="STEM",
    callback=_check_name,
    help="Name one input's results STEM, and not after the input.",
)

channel_option = click.option(
    "--channel",
    type=click.IntRange(min=1),
    metavar="N",
    help="One channel of the recording, from 1, in place of the mix.",
)

cache_option = click.option("--no-cache", is_flag=True, help="Neither read nor write the cache.")


def inputs_argument(name: str) -> Callable[[F], F]:
    """Files, folders or ``-``. They are not checked here, so that one bad name stops no other."""
    kind = click.Path(readable=False, allow_dash=True)
    return click.argument(name, nargs=-1, required=True, type=kind)


def method_option(command: str, meaning: str) -> Callable[[F], F]:
    """``--method``, with the command's methods from the catalogue."""
    names = method_names(command)
    return click.option(
        "--method", type=click.Choice(names), default=names[0], show_default=True, help=meaning
    )


def format_option(default: str, choices: str) -> Callable[[F], F]:
    """``-f``. Its value is None unless given; `take_formats` reads it."""
    text = f"Comma-separated formats: {choices}.  [default: {default}]"
    return click.option("-f", "--format", "formats", metavar="LIST", help=text)
