"""``gpseg segment-mono``."""

from typing import Any

import click

from gpseg.cli.segment import run_segment, segment_options


@click.command("segment-mono", epilog="Example: gpseg segment-mono song.wav -c voice --pitch-bends")
@segment_options("segment-mono")
def command(**options: Any) -> None:
    """Transcribe a melody, played or sung one note at a time.

    For song.wav it writes song.mid, song.csv, song.json and song.compare.wav, which plays the
    original on the left and what gpseg understood on the right. -f chooses other files in their
    place, such as f0 for song.f0.csv, the pitch every 10 ms.
    """
    run_segment("segment-mono", options)
