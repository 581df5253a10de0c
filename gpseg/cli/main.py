"""The ``gpseg`` command. A subcommand is imported only when it runs, so that help is instant."""

import os
import sys
import warnings
from importlib import import_module

import click

import gpseg
from gpseg.cli import console
from gpseg.errors import ConfigError, GpsegError

COMMANDS = {
    "segment-poly": "Transcribe music with chords: guitar, piano, ensembles.",
    "segment-mono": "Transcribe a melody, played or sung.",
    "resynth": "Play a result, a MIDI file or a note list through the model.",
    "evaluate": "Score notes against a reference.",
    "tune": "Find the config that suits your recordings.",
    "fit-formants": "Track the pitch and formants of vowels.",
    "trend": "Find changes of trend in a series.",
    "inpaint": "Fill gaps and dropouts in a recording.",
    "stretch": "Change speed or pitch, keeping attacks sharp.",
    "config": "List the presets, or show a config in full.",
    "cache": "Inspect or clear the cache.",
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return import_module(f"gpseg.cli.{cmd_name.replace('-', '_')}").command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


@click.group(
    cls=_LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Example: gpseg segment-poly song.wav -c guitar.yaml",
)
@click.version_option(gpseg.__version__, prog_name="gpseg")
def group() -> None:
    """Turn recordings into notes with Gaussian-process models and no training data."""


def main() -> None:
    """Run the command line. The status is 1 if an input failed, and 2 for a wrong call."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # gpseg runs its own threads
    warnings.showwarning = lambda message, *_, **__: console.warn(str(message))
    try:
        group(prog_name="gpseg")
    except GpsegError as error:
        console.fail(str(error))
        sys.exit(2 if isinstance(error, ConfigError) else 1)
