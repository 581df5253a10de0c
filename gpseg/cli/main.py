"""The ``gpseg`` command. A subcommand is imported only when it runs, so that help is instant."""

import glob
import os
import shlex
import sys
import warnings
from importlib import import_module
from pathlib import Path, PurePath
from typing import NoReturn

import click
from click.exceptions import NoArgsIsHelpError
from click.shell_completion import CompletionItem

import gpseg
from gpseg.base import forks
from gpseg.base.errors import ConfigError, GpsegError
from gpseg.base.text import shorten, suggestion
from gpseg.cli import memory
from gpseg.cli.terminal import console, interrupts
from gpseg.engine.catalogue import COMMANDS
from gpseg.io.files import hash_ahead
from gpseg.io.text import reason


class _LazyGroup(click.Group):
    """Lists the commands from the catalogue, and imports only the one that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in COMMANDS:
            return import_module(f"gpseg.cli.{cmd_name.replace('-', '_')}").command
        if ctx.resilient_parsing:
            return None
        if commands := _commands_for(cmd_name):
            tries = " or ".join(f"`gpseg {name} {shlex.quote(cmd_name)}`" for name in commands)
            raise ConfigError(f"a command must come before the file: try {tries}")
        hint = suggestion(cmd_name, COMMANDS) or "; `gpseg --help` lists them"
        raise ConfigError(f"unknown command {shorten(cmd_name)!r}{hint}")

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            raise click.Abort from None  # as click would, but without its empty line

    def shell_complete(self, ctx: click.Context, incomplete: str) -> list[CompletionItem]:
        names = [name for name in COMMANDS if name.startswith(incomplete)]
        options = click.Command.shell_complete(self, ctx, incomplete)
        return [CompletionItem(name, help=COMMANDS[name]) for name in names] + options

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


@click.group(
    cls=_LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Example: gpseg transcribe song.mp3\n\n"
    'Tab completion: eval "$(_GPSEG_COMPLETE=bash_source gpseg)", or zsh_source, fish_source',
)
@click.version_option(gpseg.__version__, prog_name="gpseg")
def group() -> None:
    """Turn recordings into notes with Gaussian-process models."""


def _commands_for(word: str) -> tuple[str, ...]:
    """The commands that most likely were meant, if a word is the name of a file."""
    from gpseg.batch.task import AUDIO_EXTENSIONS

    ending = PurePath(word).suffix.lower()
    if ending in (".csv", ".tsv", ".txt"):
        return "export", "trend"
    if ending in (".json", ".mid", ".midi"):
        return ("export",)
    if ending == ".xlsx":
        return ("trend",)
    is_path = os.path.lexists(word) and not suggestion(word, COMMANDS)
    is_sound = ending in AUDIO_EXTENSIONS or is_path
    return ("transcribe", "segment-poly", "segment-mono") if is_sound else ()


def main() -> None:
    """Run the command line."""
    run(group)


def run(command: click.Command) -> NoReturn:
    """Run a command, and exit with 1 if an input failed, or 2 for a wrong call."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # gpseg runs its own threads
    memory.economise()
    forks.allow()
    warnings.showwarning = lambda message, *_, **__: console.warn(str(message))
    arguments = _arguments()
    hash_ahead(map(Path, arguments))  # while the command's modules are imported
    with interrupts.handled():
        try:
            sys.exit(command.main(arguments, "gpseg", standalone_mode=False))
        except NoArgsIsHelpError as error:
            error.show()
            sys.exit(2)
        except click.ClickException as error:
            context = error.ctx if isinstance(error, click.UsageError) else None
            hint = f" (see `{context.command_path} --help`)" if context else ""
            _stop(" ".join(error.format_message().split()).rstrip(".") + hint, error.exit_code)
        except GpsegError as error:
            _stop(str(error), 2 if isinstance(error, ConfigError) else 1)
        except OSError as error:
            sys.stdout = None  # or Python would try again at exit to write what it holds
            _stop(f"{error.filename or 'cannot write'}: {reason(error)}", 1)


def _arguments() -> list[str]:
    """The arguments, with ``./`` before any such as ``-take 1.wav`` that is a file's name."""

    def is_file(word: str) -> bool:
        return word.startswith("-") and "." in word and os.path.lexists(word)

    words = sys.argv[1:]
    if os.name == "nt":
        words = [name for word in words for name in expand_wildcards(word)]
    end = words.index("--") if "--" in words else len(words)
    return [f"./{word}" if is_file(word) else word for word in words[:end]] + words[end:]


def expand_wildcards(word: str) -> list[str]:
    """What a Unix shell would make of ``~``, ``*`` and ``?``, which Windows leaves to a program.

    Click would do this only for arguments that it takes from the system itself, and would also read
    the brackets of ``take [1].wav`` as a pattern.
    """
    word = os.path.expanduser(word) if word[:2] in ("~", "~/", "~\\") else word  # noqa: PTH111
    if "*" not in word and "?" not in word:
        return [word]
    return sorted(glob.glob(word.replace("[", "[[]"), recursive=True)) or [word]  # noqa: PTH207


def _stop(message: str, status: int) -> NoReturn:
    console.fail(message)
    sys.exit(status)
