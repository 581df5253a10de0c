"""The options that say how a transcription is written."""

from typing import Any

import click

from gpseg.cli import console
from gpseg.cli.options import format_option, together
from gpseg.commands.segment.formats import DEFAULT_TEMPO_BPM, FORMATS, ExportOptions

DEFAULT_FORMATS = "mid,csv,wav"

export_options = together(
    format_option(DEFAULT_FORMATS, f"{', '.join(FORMATS)}, json, and any of the method's own"),
    click.option(
        "--tempo",
        metavar="BPM",
        default=DEFAULT_TEMPO_BPM,
        show_default=True,
        help="The MIDI file's tempo. It moves the bar lines, never the sound.",
    ),
    click.option("--pitch-bends", is_flag=True, help="Bend MIDI notes to the measured pitch."),
)


def take_export_options(options: dict[str, Any]) -> ExportOptions:
    """Remove the values of `export_options`, other than the formats, from a command's options."""
    chosen = ExportOptions(options.pop("tempo"), options.pop("pitch_bends"))
    formats = click.get_current_context().params["formats"] or DEFAULT_FORMATS
    if chosen != ExportOptions() and "mid" not in formats.lower():
        console.warn("--tempo and --pitch-bends act on the MIDI file alone; add mid to -f")
    return chosen
