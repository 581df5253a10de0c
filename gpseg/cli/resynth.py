"""``gpseg resynth``."""

from pathlib import Path
from typing import Any

import click

from gpseg.cli.batch import batch_options, check_not_stdout, run_task
from gpseg.cli.options import channel_option, config_options, excerpt_options, inputs_argument
from gpseg.commands.playback import METHOD
from gpseg.commands.resynth import DEFAULT_RATE, ResynthTask
from gpseg.engine.configure import given_keys


@click.command("resynth", epilog="Example: gpseg resynth gpseg-out/song.json --rate 48000")
@inputs_argument("result")
@config_options
@click.option(
    "--rate",
    type=int,
    metavar="HZ",
    help=f"Samples a second.  [default: the recording's, or {DEFAULT_RATE}]",
)
@click.option("--seed", default=0, show_default=True, help="The same seed gives the same sound.")
@click.option("--compare", is_flag=True, help="Put the result's recording on the left.")
@click.option(
    "--original",
    metavar="AUDIO",
    type=click.Path(readable=False, path_type=Path),
    help="Put this recording on the left.",
)
@channel_option
@excerpt_options
@batch_options
def command(
    result: tuple[str, ...],
    rate: int | None,
    seed: int,
    compare: bool,
    original: Path | None,
    **options: Any,
) -> None:
    """Play notes as a sound, drawn at random from their model.

    RESULT is a result's .json, whose notes have their fitted envelopes and filters, or a MIDI file
    or a table of notes, which are played with the config's template. For song.json it writes
    song.resynth.wav, or with --compare or --original song.resynth.compare.wav.
    """
    check_not_stdout(options["out"], "resynth")
    take = options.pop
    keys = given_keys(METHOD, take("config"), take("overrides"))
    task = ResynthTask(
        keys, rate, seed, compare, original, take("start"), take("end"), take("channel")
    )
    run_task(task, result, **options)
