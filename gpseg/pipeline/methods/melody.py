"""The stages of ``segment-mono --method notes``."""

from gpseg.mono.melody.contour import follow
from gpseg.mono.melody.decode import decode
from gpseg.mono.melody.salience import RATE
from gpseg.mono.settings import MelodySettings
from gpseg.notes import Found
from gpseg.pipeline.methods.cleaning import clean_signal
from gpseg.pipeline.methods.monophonic import FORMATS, hint_stage
from gpseg.pipeline.stages import Product, Run

__all__ = ["FORMATS", "transcribe"]


def transcribe(run: Run, settings: MelodySettings) -> Product[Found]:
    signal = clean_signal(run, RATE)
    contour = run.stage(
        "contour", follow, signal, version=2, lowest=settings.lowest, highest=settings.highest
    )
    notes = run.stage(
        "notes",
        decode,
        contour,
        version=2,
        c2=settings.c2,
        drift=settings.drift,
        articulation=settings.articulation,
        tuning=settings.tuning,
    )
    return hint_stage(run, notes, signal)
