"""The stages of ``segment-mono --method poisson``."""

from gpseg.mono.poisson.energy import RATE
from gpseg.mono.poisson.transcribe import find_notes
from gpseg.mono.settings import PoissonSettings
from gpseg.notes import Found
from gpseg.pipeline.methods.cleaning import clean_signal
from gpseg.pipeline.methods.monophonic import FORMATS, hint_stage
from gpseg.pipeline.methods.tuning import tuning_stage
from gpseg.pipeline.stages import Product, Run

__all__ = ["FORMATS", "transcribe"]


def transcribe(run: Run, settings: PoissonSettings) -> Product[Found]:
    signal = clean_signal(run, RATE)
    tuning = tuning_stage(run, signal, settings.tuning)
    notes = run.stage("segments", find_notes, signal, tuning, version=2, settings=settings)
    return hint_stage(run, notes, signal)
