"""The stages of ``segment-mono --method tracker``."""

from gpseg.commands.segment.methods.monophonic import FORMATS, advice_stage, clean_signal
from gpseg.engine.stages import Product, Run
from gpseg.mono.settings import TrackerSettings
from gpseg.mono.tracker.transcribe import RATE, find_peaks, track
from gpseg.music.notes import FoundNotes

__all__ = ["FORMATS", "transcribe"]


def transcribe(run: Run, settings: TrackerSettings) -> Product[FoundNotes]:
    """Find each frame's spectral peaks, track notes through them, and add any warnings."""
    signal = clean_signal(run, RATE)
    notes = run.stage(
        "modes",
        track,
        run.stage("peaks", find_peaks, signal),
        lowest=settings.lowest,
        highest=settings.highest,
        likelihood=settings.likelihood,
        em_steps=settings.em_steps,
        tuning=settings.tuning,
    )
    return advice_stage(run, notes)
