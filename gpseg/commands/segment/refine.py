"""The stage behind ``--refine-pitch``."""

from dataclasses import replace

from gpseg.engine.stages import Product, Run
from gpseg.notes import Found
from gpseg.restore.pitch import refine
from gpseg.sound import Signal

RATE = 16_000


def refine_stage(run: Run, found: Product[Found]) -> Product[Found]:
    """The same notes, each with its frequency measured again."""
    return run.stage("fine pitch", _refine, run.signal(RATE), found)


def _refine(signal: Signal, found: Found) -> Found:
    return replace(found, notes=tuple(refine(signal, found.notes)))
