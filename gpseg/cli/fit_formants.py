"""``gpseg fit-formants``."""

from pathlib import Path
from typing import Any

import click

from gpseg.cli.batch import batch_options, run_task
from gpseg.cli.options import (
    cache_option,
    config_options,
    format_option,
    inputs_argument,
    method_option,
)
from gpseg.cli.values import take_formats, take_settings
from gpseg.commands.formants.command import FormantTask
from gpseg.commands.formants.formats import FORMATS
from gpseg.commands.formants.selection import Selection
from gpseg.engine.catalogue import find_method


@click.command("fit-formants", epilog="Example: gpseg fit-formants words.wav --tier vowel")
@inputs_argument("audio")
@click.option("--at", type=float, metavar="SECONDS", help="Measure one instant.")
@click.option("--start", type=float, metavar="SECONDS", help="Measure one vowel, from here.")
@click.option("--end", type=float, metavar="SECONDS", help="Where that vowel ends.")
@click.option("--track", is_flag=True, help="With --start or --end, a track instead of one row.")
@click.option(
    "--textgrid",
    type=click.Path(readable=False, path_type=Path),
    help="Measure each labelled interval of this TextGrid, or of those in this folder.",
)
@click.option("--tier", metavar="NAME", help="Its tier. Alone, reads the TextGrid beside AUDIO.")
@method_option(
    "fit-formants", "published keeps three formants on the harmonics, as the thesis does."
)
@config_options
@format_option("csv", "csv, png, wav (original left, fit right), json")
@batch_options
@cache_option
def command(**options: Any) -> None:
    """Measure pitch, formants and bandwidths, for any voice, with nothing to set.

    For words.wav it writes words.formants.csv, with a row every 10 ms that is empty where nothing
    is voiced, and words.formants.json.
    """
    take = options.pop
    task = FormantTask(
        take_settings(options, find_method("fit-formants", options["method"])),
        Selection(*map(take, ("at", "start", "end", "track", "textgrid", "tier"))),
        take("method"),
        not take("no_cache"),
        take_formats(options, "csv", FORMATS),
    )
    run_task(task, take("audio"), **options)
