"""``gpseg stretch``."""

from typing import Any

import click

from gpseg.cli.batch import batch_options, check_not_stdout, run_task
from gpseg.cli.options import (
    cache_option,
    channel_option,
    config_options,
    excerpt_options,
    inputs_argument,
    method_option,
)
from gpseg.cli.values import take_excerpt, take_settings
from gpseg.commands.stretch import StretchTask
from gpseg.engine.catalogue import find_method


@click.command("stretch", epilog="Example: gpseg stretch solo.wav --time 1.5 --pitch -2")
@inputs_argument("audio")
@click.option(
    "--time",
    default=1.0,
    metavar="FACTOR",
    show_default=True,
    help="The new length over the old: 2 is half speed.",
)
@click.option(
    "--pitch", default=0.0, metavar="SEMITONES", show_default=True, help="Up, or down if negative."
)
@method_option("stretch", "vocoder suits any sound; oscillators suits single notes and melodies.")
@config_options
@excerpt_options
@channel_option
@batch_options
@cache_option
def command(**options: Any) -> None:
    """Change a recording's speed, its pitch or both, and keep its attacks sharp.

    For song.wav it writes song.stretched.wav, at the same rate and with the same channels, or
    with the one of --channel alone.
    """
    take = options.pop
    check_not_stdout(options["out"], "stretch")
    settings = take_settings(options, find_method("stretch", options["method"]))
    start_s, end_s = take_excerpt(options)
    task = StretchTask(
        settings,
        take("time"),
        take("pitch"),
        take("method"),
        start_s,
        end_s,
        not take("no_cache"),
        take("channel"),
    )
    run_task(task, take("audio"), **options)
