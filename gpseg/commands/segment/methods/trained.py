"""The stages of ``segment-poly --method trained``."""

from gpseg.commands.segment.methods import poly_notes
from gpseg.engine.stages import Product, Run
from gpseg.music.notes import FoundNotes
from gpseg.poly.notes.settings import NotesSettings
from gpseg.poly.trained.weighing import analyse, find_notes


def transcribe(run: Run, settings: NotesSettings) -> Product[FoundNotes]:
    """The notes, each with its part."""
    return sources(run, settings).notes


def sources(run: Run, settings: NotesSettings) -> poly_notes.Sources:
    """The default method's stages, with the network's versions of the two that weigh notes."""
    return poly_notes.sources(run, settings, analyse, find_notes)
