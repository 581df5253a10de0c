"""The stages of ``segment-mono --method tracker``."""

from gpseg.mono.settings import TrackerSettings
from gpseg.mono.tracker.transcribe import RATE, find_peaks, track
from gpseg.notes import Found
from gpseg.pipeline.methods.cleaning import clean_signal
from gpseg.pipeline.methods.monophonic import FORMATS, hint_stage
from gpseg.pipeline.stages import Product, Run

__all__ = ["FORMATS", "transcribe"]


def transcribe(run: Run, settings: TrackerSettings) -> Product[Found]:
    signal = clean_signal(run, RATE)
    notes = run.stage(
        "modes",
        track,
        run.stage("peaks", find_peaks, signal, version=1),
        version=1,
        lowest=settings.lowest,
        highest=settings.highest,
        likelihood=settings.likelihood,
        em_steps=settings.em_steps,
        tuning=settings.tuning,
    )
    return hint_stage(run, notes, signal)
