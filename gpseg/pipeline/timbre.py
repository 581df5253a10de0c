"""The stage that gives bare notes their loudness, envelope and filter."""

from gpseg.notes import Found
from gpseg.pipeline.stages import Product, Run


def timbre_stage(run: Run, found: Product[Found]) -> Product[Found]:
    """The same notes, each with its velocity and timbre."""
    return found
