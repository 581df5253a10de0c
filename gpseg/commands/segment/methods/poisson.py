"""The stages of ``segment-mono --method poisson``."""

from gpseg.commands.segment.methods.instrument import tuning_stage
from gpseg.commands.segment.methods.monophonic import FORMATS, advice_stage, clean_signal
from gpseg.engine.stages import Product, Run
from gpseg.mono.poisson.energy import RATE
from gpseg.mono.poisson.transcribe import find_notes
from gpseg.mono.settings import PoissonSettings
from gpseg.music.notes import FoundNotes

__all__ = ["FORMATS", "transcribe"]


def transcribe(run: Run, settings: PoissonSettings) -> Product[FoundNotes]:
    """Divide the recording into segments of one period each, and add any warnings."""
    signal = clean_signal(run, RATE)
    tuning = tuning_stage(run, signal, settings.tuning)
    notes = run.stage("segments", find_notes, signal, tuning, settings=settings.for_analysis())
    return advice_stage(run, notes)
