"""What the methods of ``segment-mono`` share: a cleaned signal, warnings and the ``f0`` format."""

from pathlib import Path

from gpseg.batch.formats import Format
from gpseg.commands.writing.formats import Export
from gpseg.dsp.sound import Signal
from gpseg.engine.stages import Product, Run
from gpseg.io.notes.f0 import write_f0
from gpseg.mono.advice import with_advice
from gpseg.mono.clean import Cleaned
from gpseg.mono.notes.contour import RATE
from gpseg.mono.texture import Texture, measure_texture
from gpseg.music.notes import FoundNotes


def _write_f0(path: Path, export: Export) -> None:
    write_f0(path, export.transcription, export.details.get("f0_hz"))


FORMATS = {"f0": Format[Export](".f0.csv", _write_f0, is_text=True)}


def clean_signal(run: Run, rate: int) -> Product[Signal]:
    """The recording in mono at ``rate``, without hum and clicks."""
    signal = run.signal(rate)
    return Product(f"{signal.key} cleaned", lambda: Cleaned(signal.value))


def texture_stage(run: Run, signal: Product[Signal]) -> Product[Texture]:
    """How many pitches sound at once in a cleaned signal at `RATE`."""
    return run.stage("texture", measure_texture, signal)


def advice_stage(run: Run, notes: Product[FoundNotes]) -> Product[FoundNotes]:
    """The notes, with a warning of chords or of passages that got none."""
    signal, texture = run.signal(RATE), texture_stage(run, clean_signal(run, RATE))
    return run.stage("advice", with_advice, notes, signal, texture, start_s=run.recording.start_s)
