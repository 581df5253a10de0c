"""The stages of ``segment-poly --method notes``."""

from gpseg.models.priors import OverlappingChords
from gpseg.models.templates import Template
from gpseg.notes import Found
from gpseg.pipeline.stages import Product, Run
from gpseg.poly.notes.analysis import analyse
from gpseg.poly.notes.bands import RATE
from gpseg.poly.notes.search import find_notes
from gpseg.poly.notes.settings import NotesSettings
from gpseg.poly.notes.survey import survey


def transcribe(run: Run, settings: NotesSettings) -> Product[Found]:
    """Only the last stage reads the prior's costs, and it is the quick one."""
    signal = run.signal(RATE)
    tuning = run.stage(
        "tuning", survey, signal, version=1, tuning_hz=settings.tuning, stiffness=settings.stiffness
    )
    analysis = run.stage(
        "amplitudes",
        analyse,
        signal,
        tuning,
        version=1,
        template=Template(settings.template, settings.alpha, settings.gamma),
        lowest=settings.lowest,
        highest=settings.highest,
        b=settings.b,
    )
    prior = OverlappingChords(settings.c1, settings.c2, settings.c3)
    return run.stage("notes", find_notes, analysis, version=1, c0=settings.c0, prior=prior)
