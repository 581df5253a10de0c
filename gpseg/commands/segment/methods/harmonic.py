"""The stages of ``segment-poly --method harmonic``, and its table of chords."""

from pathlib import Path

from gpseg.batch.formats import Format
from gpseg.commands.segment.methods.instrument import tuning_stage
from gpseg.commands.writing.formats import Export
from gpseg.engine.stages import Product, Run
from gpseg.io.notes.chord_table import write_chords
from gpseg.music.notes import FoundNotes
from gpseg.poly.harmonic.frames import infer
from gpseg.poly.harmonic.linking import link_notes
from gpseg.poly.harmonic.model import RATE
from gpseg.poly.harmonic.settings import HarmonicSettings


def transcribe(run: Run, settings: HarmonicSettings) -> Product[FoundNotes]:
    """Find each frame's posterior over chords, and link the frames into notes."""
    signal = run.signal(RATE)
    posteriors = run.stage(
        "posteriors",
        infer,
        signal,
        tuning_stage(run, signal, settings.tuning),
        lowest=settings.lowest,
        highest=settings.highest,
        inference=settings.inference,
        c3=settings.c3,
    )
    costs = {"c1": settings.c1, "c2": settings.c2, "c3": settings.c3}
    return run.stage("notes", link_notes, posteriors, **costs)


def _write_chords(path: Path, export: Export) -> None:
    start_s = export.transcription.source.start_s
    write_chords(path, ((start_s + time_s, *rest) for time_s, *rest in export.details["chords"]))


FORMATS = {"chords": Format(".chords.csv", _write_chords, is_text=True)}
