"""The stages of ``segment-poly --method trained``: the default's, but for the weighing."""

from gpseg.commands.segment.methods import poly_notes
from gpseg.engine.stages import Product, Run
from gpseg.notes import Found
from gpseg.poly.notes.settings import NotesSettings
from gpseg.poly.trained.weighing import analyse, find_notes


def transcribe(run: Run, settings: NotesSettings) -> Product[Found]:
    return poly_notes.transcribe(run, settings, analyse, find_notes)
