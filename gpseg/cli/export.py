"""The options that say how a transcription is written."""

from typing import Any

from gpseg.cli.options import format_option, together
from gpseg.pipeline.formats import ExportOptions

DEFAULT_FORMATS = "csv"

export_options = together(format_option(DEFAULT_FORMATS, "csv, json"))


def take_export_options(options: dict[str, Any]) -> ExportOptions:
    """Remove the values of `export_options`, other than the formats, from a command's options."""
    return ExportOptions()
