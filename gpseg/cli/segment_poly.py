"""``gpseg segment-poly``."""

from typing import Any

import click

from gpseg.cli.segment import run_segment, segment_options


@click.command("segment-poly", epilog="Example: gpseg segment-poly song.wav -c guitar.yaml")
@segment_options("segment-poly")
def command(**options: Any) -> None:
    """Transcribe music in which several notes sound at once.

    For song.wav it writes song.mid, song.csv, song.json and song.compare.wav, which plays the
    original on the left and what gpseg understood on the right. -f chooses other files in their
    place, such as musicxml or sheet for a score. --tempo auto makes the MIDI file follow the beat.

    Some methods have formats of their own: rounds for binding, dictionary and atoms for
    sparse-coding, and chords for harmonic.
    """
    run_segment("segment-poly", options)
