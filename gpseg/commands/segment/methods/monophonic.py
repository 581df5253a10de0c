"""What the methods of ``segment-mono`` share: the ``f0`` format, and the check for chords."""

from gpseg.batch.formats import Format
from gpseg.commands.segment.formats import Export
from gpseg.engine.stages import Product, Run
from gpseg.io.notes.f0 import write_f0
from gpseg.mono.chords import with_chord_hint
from gpseg.notes import Found
from gpseg.sound import Signal

FORMATS = {
    "f0": Format[Export](".f0.csv", lambda path, e: write_f0(path, e.transcription), is_text=True)
}


def hint_stage(run: Run, notes: Product[Found], signal: Product[Signal]) -> Product[Found]:
    """The notes, with a hint to use ``segment-poly`` if the signal holds chords."""
    return run.stage("chord check", with_chord_hint, notes, signal)
