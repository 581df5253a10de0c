"""``gpseg export``."""

from pathlib import Path
from typing import Any

import click

from gpseg.cli.batch import STDOUT, batch_options, run_task
from gpseg.cli.export_options import take_export_options, writing_options
from gpseg.cli.options import (
    cache_option,
    channel_option,
    config_options,
    excerpt_options,
    format_option,
    inputs_argument,
)
from gpseg.cli.values import take_excerpt, take_formats
from gpseg.commands.export.command import METHOD, ExportTask
from gpseg.commands.export.formats import FORMATS
from gpseg.engine.configure import given_keys


@click.command("export", epilog="Example: gpseg export mended.csv -c guitar -f mid,musicxml")
@inputs_argument("notes")
@format_option("mid", ", ".join(FORMATS))
@click.option(
    "--original",
    metavar="AUDIO",
    type=click.Path(exists=True, readable=False, path_type=Path),
    help="The recording, or a folder of them.  [default: the one that a result names]",
)
@channel_option
@config_options
@excerpt_options
@writing_options()
@click.option(
    "--bars",
    type=click.Choice(["stated", "found"]),
    help="Keep a MIDI file's own bars, or find them.  [default: keep them if its notes do]",
)
@batch_options
@cache_option
def command(**options: Any) -> None:
    """Write a result, an edited table or a MIDI file in any format, the score included.

    For song.csv it writes song.mid, or the files of -f. To correct a note, change any one of
    pitch_midi, note and frequency_hz. A table's part column, or a MIDI file's tracks, become the
    parts of the score.
    """
    take = options.pop
    formats = take_formats(options, "csv" if options["out"] == STDOUT else "mid", FORMATS)
    task = ExportTask(
        formats,
        take_export_options(options, formats),
        given_keys(METHOD, take("config"), take("overrides")),
        take("original"),
        take("channel"),
        *take_excerpt(options),
        cache_stages=not take("no_cache"),
        bars=take("bars"),
    )
    run_task(task, take("notes"), **options)
