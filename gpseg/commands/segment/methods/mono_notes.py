"""The stages of ``segment-mono --method notes``."""

from gpseg.commands.segment.methods.cleaning import clean_signal
from gpseg.commands.segment.methods.monophonic import FORMATS, hint_stage
from gpseg.engine.stages import Product, Run
from gpseg.mono.notes.contour import follow
from gpseg.mono.notes.decode import decode
from gpseg.mono.notes.salience import RATE
from gpseg.mono.settings import MelodySettings
from gpseg.notes import Found

__all__ = ["FORMATS", "transcribe"]


def transcribe(run: Run, settings: MelodySettings) -> Product[Found]:
    signal = clean_signal(run, RATE)
    contour = run.stage("contour", follow, signal, lowest=settings.lowest, highest=settings.highest)
    notes = run.stage(
        "notes",
        decode,
        contour,
        c2=settings.c2,
        drift=settings.drift,
        articulation=settings.articulation,
        tuning=settings.tuning,
    )
    return hint_stage(run, notes, signal)
