"""The stage that follows a band's bass."""

from gpseg.engine.stages import Product, Run
from gpseg.mono.bass.passage import RATE
from gpseg.mono.bass.track import find_bass
from gpseg.music.notes import Note


def bass_stage(run: Run) -> Product[tuple[Note, ...]]:
    """The bass's notes, in order and one at a time. There are none where no bass is playing."""
    return run.stage("bass", find_bass, run.signal(RATE))
