"""The stages of ``segment-poly --method notes``."""

from gpseg.commands.segment.methods.instrument import stiffness_stage, tuning_stage
from gpseg.engine.stages import Product, Run
from gpseg.models.priors import OverlappingChords
from gpseg.models.templates import Template
from gpseg.notes import Found
from gpseg.poly.notes.analysis import Analysis, analyse
from gpseg.poly.notes.bands import RATE
from gpseg.poly.notes.search import find_notes
from gpseg.poly.notes.settings import NotesSettings


def transcribe(run: Run, settings: NotesSettings) -> Product[Found]:
    """Only the last stage reads the range and the costs, and it is the quick one."""
    return run.stage(
        "notes",
        find_notes,
        analysis_stage(run, settings),
        lowest=settings.lowest,
        highest=settings.highest,
        c0=settings.c0,
        prior=OverlappingChords(settings.c1, settings.c2, settings.c3),
    )


def analysis_stage(run: Run, settings: NotesSettings) -> Product[Analysis]:
    """The levels and candidate notes, with the stages that lead to them."""
    signal = run.signal(RATE)
    tuning = tuning_stage(run, signal, settings.tuning)
    stiffness = stiffness_stage(run, tuning, settings.stiffness)
    return run.stage(
        "amplitudes",
        analyse,
        signal,
        tuning,
        stiffness,
        template=Template(settings.template, settings.alpha, settings.gamma),
        b=settings.b,
    )
