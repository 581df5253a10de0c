"""The stage behind ``--refine-pitch``."""

from dataclasses import replace

from gpseg.dsp.sound import Signal
from gpseg.engine.stages import Product, Run
from gpseg.music.notes import FoundNotes
from gpseg.restore.pitch import refine

RATE = 16_000


def refine_stage(run: Run, found: Product[FoundNotes]) -> Product[FoundNotes]:
    """The same notes, each with its frequency measured again."""
    return run.stage("fine pitch", _refine, run.signal(RATE), found)


def _refine(signal: Signal, found: FoundNotes) -> FoundNotes:
    return replace(found, notes=tuple(refine(signal, found.notes)))
