"""``gpseg transcribe``."""

from typing import Any

import click

from gpseg.cli.batch import STDOUT
from gpseg.cli.segment import run_segment, segment_options

DEFAULT_FORMATS = "mid,musicxml,chart,html"


@click.command("transcribe", epilog="Example: gpseg transcribe song.mp3")
@segment_options("transcribe", DEFAULT_FORMATS, tempo="auto")
def command(**options: Any) -> None:
    """Transcribe any recording, and say what is playing.

    A band becomes the parts lead, bass, other and drums. A piano, a guitar, a few sustained lines
    or a lone melody becomes one part.

    For song.mp3 it writes song.mid, with a track for each part, the score song.musicxml, the chords
    in song.chart.txt, the page song.html and the whole result, song.json. -f chooses other files in
    their place, such as csv for the notes, drums, harmony for the chords' times, or png.
    """
    formats = "csv" if options["out"] == STDOUT else DEFAULT_FORMATS
    if options["tempo"] is None and "mid" in (options["formats"] or formats).lower():
        options["tempo"] = "auto"
    run_segment("transcribe", options, formats)
