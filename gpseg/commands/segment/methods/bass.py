"""The stages that follow a band's bass, and take it out of the sound."""

from gpseg.dsp.sound import Signal
from gpseg.engine.stages import Product, Run
from gpseg.io.audio.mixdown import as_signal
from gpseg.mono.bass.passage import RATE
from gpseg.mono.bass.removal import without_bass
from gpseg.mono.bass.track import find_bass
from gpseg.music.notes import Note


def bass_stage(run: Run) -> Product[tuple[Note, ...]]:
    """The bass's notes, in order and one at a time. There are none where no bass is playing."""
    return run.stage("bass", find_bass, run.signal(RATE))


def above_bass(
    run: Run, signal: Product[Signal], bass: Product[tuple[Note, ...]]
) -> Product[Signal]:
    """A signal at `RATE`, such as the lead's accompaniment, less the bass if there is one."""
    return run.derived("above the bass", _less_bass, signal, bass)


def _less_bass(signal: Signal, notes: tuple[Note, ...]) -> Signal:
    return as_signal(without_bass(signal, notes), RATE, RATE) if notes else signal
