"""The stage that gives bare notes their loudness, envelope and filter."""

from gpseg.engine.stages import Product, Run
from gpseg.music.notes import FoundNotes
from gpseg.synth.fit import fit_timbres, with_timbres
from gpseg.synth.sharing import RATE


def timbre_stage(run: Run, found: Product[FoundNotes]) -> Product[FoundNotes]:
    """The same notes, each with its velocity and timbre."""
    timbres = run.stage("timbre", fit_timbres, found, run.signal(RATE))
    return Product(timbres.key, lambda: with_timbres(found.value, timbres.value))
