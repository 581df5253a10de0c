"""The stages of ``segment-mono --method notes``."""

from gpseg.commands.segment.methods.monophonic import FORMATS, clean_signal, texture_stage
from gpseg.engine.stages import Product, Run
from gpseg.mono.advice import with_melody_advice
from gpseg.mono.melody import follow_melody, melody_notes
from gpseg.mono.notes.contour import RATE
from gpseg.mono.settings import MelodySettings
from gpseg.music.notes import FoundNotes

__all__ = ["FORMATS", "transcribe"]


def transcribe(run: Run, settings: MelodySettings) -> Product[FoundNotes]:
    """Follow the pitch from frame to frame, cut that contour into notes, and add any warnings."""
    signal = clean_signal(run, RATE)
    texture = texture_stage(run, signal)
    limits = {"lowest": settings.lowest, "highest": settings.highest}
    melody = run.stage(
        "contour", follow_melody, signal, texture, articulation=settings.articulation, **limits
    )
    notes = run.stage(
        "notes",
        melody_notes,
        melody,
        c2=settings.c2,
        drift=settings.drift,
        articulation=settings.articulation,
        tuning=settings.tuning,
    )
    inputs = notes, run.signal(RATE), texture, melody
    return run.stage("advice", with_melody_advice, *inputs, start_s=run.recording.start_s, **limits)
