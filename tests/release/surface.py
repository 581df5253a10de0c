"""gpseg's public surface, a line for each thing that a program may rely on.

At a release, freeze it in a folder that is named after the commit:

    python -m tests.release.surface > tests/release/COMMIT/surface.txt
"""

import dataclasses
import inspect
import re

import click
from click.testing import CliRunner

import gpseg
from gpseg.cli.main import group


def surface():
    return [*_command("gpseg", group), *(line for n in gpseg.__all__ for line in _name(n))]


def _command(words, command):
    yield words
    context = click.Context(command)
    options = {name: param for param in command.params for name in param.opts}
    for name, param in options.items():
        if isinstance(param, click.Option):
            yield f"{words} {name}" + " VALUE" * (not param.is_flag)
            if param.multiple:  # what may be repeated may also be given once
                yield f"{words} {name} VALUE..."
            for choice in getattr(param.type, "choices", ()):
                yield f"{words} {name} {choice}"
    if isinstance(command, click.Group):
        for name in command.list_commands(context):
            yield from _command(f"{words} {name}", command.get_command(context, name))
    elif "--scheduler" in options and "--config" in options:
        methods = options["--method"].type.choices if "--method" in options else [None]
        for method in methods:
            yield from _formats_and_keys(words.split()[1], method, "--format" in options)


def _formats_and_keys(command, method, has_formats):
    chosen = ["--method", method] if method else []
    words = " ".join(["gpseg", command, *chosen])
    if has_formats:
        refusal = CliRunner().invoke(group, [command, "x", *chosen, "-f", "?"]).exception
        for name in re.search(r"choose from ([^;]*)", str(refusal))[1].split(", "):
            yield f"{words} -f {name}"
    keyed = chosen if command.startswith("segment") else []
    shown = CliRunner().invoke(group, ["config", "show", "--for", command, *keyed]).stdout
    for key in re.findall(r"^(\w+):", shown, re.MULTILINE):
        yield f"{words} --set {key}"


def _name(name):
    value = getattr(gpseg, name)
    yield name
    if inspect.isclass(value):
        yield from (f"{name} is a {base.__name__}" for base in value.__mro__[1:-1])
        yield from (f"{name}.{part}" for part in vars(value) if not part.startswith("_"))
        if not dataclasses.is_dataclass(value):
            return
    for place, param in enumerate(inspect.signature(value).parameters.values()):
        where = "by name" if param.kind is param.KEYWORD_ONLY else f"in place {place}"
        if param.default is param.empty:
            yield f"{name} needs {param.name} {where}"
        else:
            yield f"{name} takes {param.name} {where}, by default {param.default!r}"


if __name__ == "__main__":
    print(*surface(), sep="\n")
