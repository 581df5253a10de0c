"""The stages of ``segment-mono --method notes``, and what the other melody methods share."""

from gpseg.io.f0 import write_f0
from gpseg.mono.chords import with_chord_hint
from gpseg.mono.melody.contour import follow
from gpseg.mono.melody.decode import decode
from gpseg.mono.melody.salience import RATE
from gpseg.mono.settings import MelodySettings
from gpseg.notes import Found
from gpseg.pipeline.formats import Format
from gpseg.pipeline.stages import Product, Run
from gpseg.sound import Signal

FORMATS = {"f0": Format(".f0.csv", lambda path, e: write_f0(path, e.transcription), is_text=True)}


def transcribe(run: Run, settings: MelodySettings) -> Product[Found]:
    signal = run.signal(RATE)
    contour = run.stage(
        "contour", follow, signal, version=1, lowest=settings.lowest, highest=settings.highest
    )
    notes = run.stage(
        "notes",
        decode,
        contour,
        version=1,
        c2=settings.c2,
        drift=settings.drift,
        articulation=settings.articulation,
        tuning=settings.tuning,
    )
    return hint_stage(run, notes, signal)


def hint_stage(run: Run, notes: Product[Found], signal: Product[Signal]) -> Product[Found]:
    """The notes, with a hint to use ``segment-poly`` if the signal holds chords."""
    return run.stage("chord check", with_chord_hint, notes, signal, version=1)
