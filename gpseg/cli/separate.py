"""``gpseg separate``."""

from pathlib import Path
from typing import Any

import click

from gpseg.batch.pairs import PairedFiles
from gpseg.cli.batch import batch_options, check_names_are_given, check_not_stdout, run_task
from gpseg.cli.options import (
    cache_option,
    channel_option,
    config_options,
    excerpt_options,
    inputs_argument,
)
from gpseg.cli.values import take_excerpt, take_settings
from gpseg.commands.separate.command import SeparateTask, check_choice, method_of


@click.command("separate", epilog="Example: gpseg separate song.mp3 --band --mute bass")
@inputs_argument("audio")
@click.option("--band", is_flag=True, help="Separate a song's lead, bass and drums from the rest.")
@click.option("--lead", is_flag=True, help="Separate the singer or soloist from the backing.")
@click.option(
    "--parts", type=int, metavar="N", help="Separate N melodic lines, numbered from the top."
)
@click.option(
    "--notes",
    metavar="FILE_OR_FOLDER",
    type=click.Path(readable=False),
    help="Separate the parts that this table names, or this MIDI file's tracks. In a folder,"
    " song.csv or song.mid goes with song.wav.",
)
@click.option(
    "--mute", metavar="PART", multiple=True, help="Write one mix, without this part; repeatable."
)
@click.option(
    "--solo", metavar="PART", multiple=True, help="Write one mix, of this part alone; repeatable."
)
@config_options
@excerpt_options
@channel_option
@batch_options
@cache_option
def command(band: bool, lead: bool, parts: int | None, notes: str | None, **options: Any) -> None:
    """Take a recording apart. Give one of --band, --lead, --parts and --notes.

    For song.wav it writes song.PART.wav for each part, and song.rest.wav. They keep the input's
    rate and channels, and sum to it. With --mute lead it writes only song.without-lead.wav, to play
    along with. -c is the transcription's config.
    """
    take = options.pop
    check_choice(band, lead, parts, notes, dashes="--")
    check_not_stdout(options["out"], "separate")
    check_names_are_given(notes)
    start_s, end_s = take_excerpt(options)
    task = SeparateTask(
        take_settings(options, method_of(lead, band)),
        parts,
        note_files=PairedFiles(Path(notes)) if notes else None,
        band=band,
        mute=take("mute"),
        solo=take("solo"),
        start_s=start_s,
        end_s=end_s,
        use_cache=not take("no_cache"),
        channel=take("channel"),
    )
    run_task(task, take("audio"), **options)
