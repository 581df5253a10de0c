"""``gpseg inpaint``."""

from typing import Any

import click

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
from gpseg.errors import ConfigError
from gpseg.spelling import parse_number, shorten

DEFAULT_FORMATS = "wav"


@click.command("inpaint", epilog="Example: gpseg inpaint song.wav --gap 12.40:12.42 -f wav,png")
@inputs_argument("audio")
@click.option(
    "--gap", "gaps", metavar="START:END", multiple=True, help="Seconds to fill; repeatable."
)
@click.option("--auto", is_flag=True, help="Find dropouts, and fill those too.")
@config_options
@excerpt_options
@format_option(DEFAULT_FORMATS, "wav, png (the first fills and their uncertainty), json")
@batch_options
@cache_option
def command(**options: Any) -> None:
    """Fill gaps in a recording from the notes around them.

    For song.wav it writes song.inpainted.wav, in which every other sample is as it was.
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
    )
    run_task(task, take("audio"), **options)


def _parse_gap(text: str) -> tuple[float, float]:
    try:
        start_s, end_s = (parse_number(part.strip()) for part in text.split(":"))
    except ValueError:
        raise ConfigError(
            f"--gap {shorten(text)!r} is not START:END in seconds, such as 12.40:12.42"
        ) from None
    return start_s, end_s
