"""``gpseg inpaint``."""

import re
from typing import Any

import click

from gpseg.base.errors import ConfigError
from gpseg.base.text import parse_time, shorten
from gpseg.cli.batch import batch_options, run_task
from gpseg.cli.options import (
    cache_option,
    config_options,
    excerpt_options,
    format_option,
    inputs_argument,
)
from gpseg.cli.values import take_excerpt, take_formats, take_settings
from gpseg.commands.inpaint.command import InpaintTask
from gpseg.commands.inpaint.formats import FORMATS
from gpseg.engine.catalogue import find_method

DEFAULT_FORMATS = "wav"


@click.command("inpaint", epilog="Example: gpseg inpaint song.wav --gap 12.40:12.42 -f wav,png")
@inputs_argument("audio")
@click.option(
    "--gap",
    "gaps",
    metavar="START:END",
    multiple=True,
    help="A gap to fill, such as 12.40:12.42 in seconds, or 1:05.2-1:05.3; repeatable.",
)
@click.option("--auto", is_flag=True, help="Find dropouts, and fill those too.")
@click.option(
    "--channel",
    type=click.IntRange(min=1),
    metavar="N",
    help="Repair only this channel, from 1, and keep the others.",
)
@config_options
@excerpt_options
@format_option(DEFAULT_FORMATS, "wav, png (the first fills and their uncertainty), json")
@batch_options
@cache_option
def command(**options: Any) -> None:
    """Fill gaps in a recording from the notes around them.

    For song.wav it writes song.inpainted.wav, in which all the samples outside the gaps are as
    they were.
    """
    take = options.pop
    settings = take_settings(options, find_method("inpaint"))
    start_s, end_s = take_excerpt(options)
    task = InpaintTask(
        settings,
        tuple(map(_parse_gap, take("gaps"))),
        take("auto"),
        start_s,
        end_s,
        use_cache=not take("no_cache"),
        formats=take_formats(options, DEFAULT_FORMATS, FORMATS),
        channel=take("channel"),
    )
    run_task(task, take("audio"), **options)


def _parse_gap(text: str) -> tuple[float, float]:
    """Read two times with a dash between them, or else split at the middle colon."""
    times = re.split(r"(?<=\d) *[-–] *(?=[\d.])", text)
    if len(times) != 2:
        fields = text.split(":")
        middle, is_odd = divmod(len(fields), 2)  # 59.9:1:00.1 has no middle colon, and is refused
        times = [] if is_odd else [":".join(fields[:middle]), ":".join(fields[middle:])]
    try:
        start_s, end_s = map(parse_time, times)
    except ValueError:
        raise ConfigError(
            f"--gap {shorten(text)!r} is not START:END, such as 12.40:12.42 or 1:05.2-1:05.3"
        ) from None
    return start_s, end_s
