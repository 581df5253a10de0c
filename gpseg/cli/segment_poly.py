"""``gpseg segment-poly``."""

from typing import Any

import click

from gpseg.cli.segment import run_segment, segment_options


@click.command("segment-poly", epilog="Example: gpseg segment-poly song.wav -c guitar.yaml")
@segment_options("segment-poly")
def command(**options: Any) -> None:
    """Transcribe music in which several notes sound at once.

    For song.wav it writes song.mid, song.csv, song.json and song.compare.wav, which plays the
    original on the left and what gpseg understood on the right. For sheet music, add
    -f musicxml or -f sheet; for a MIDI file that follows the beat, --tempo auto.
    """
    run_segment("segment-poly", options)
