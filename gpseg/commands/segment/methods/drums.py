"""The stages that find a recording's drums, and that take them out of it.

A quick screen comes first, and nothing more is imported for a recording that fails it. The hits
come from a network. What is taken out does not, so the notes of the default method owe it nothing.
"""

from gpseg.base.weights import load_arrays
from gpseg.drums import screen
from gpseg.dsp.arrays import Floats
from gpseg.dsp.sound import Signal
from gpseg.engine.stages import Product, Run
from gpseg.io.audio.mixdown import as_signal
from gpseg.music.kit import Drums

_LEAST_ODDS = -1.5  # by trial: the network can reject what the screen lets by, but not the reverse


def drums_stage(run: Run) -> Product[Drums]:
    """The hits, timed from the excerpt's start, and the kit. It is false if there are no drums."""
    odds = screen_stage(run)

    def heard() -> Drums:
        if odds.value.max() < _LEAST_ODDS:
            return Drums()
        from gpseg.drums.strokes import RATE

        return run.stage("drums", drums_of, run.signal(RATE)).value

    return Product(f"drums after {odds.key}", heard)


def screen_stage(run: Run) -> Product[Floats]:
    """The log odds of drums in each `screen.BLOCK_S` of the recording, from no network."""
    return run.stage("drum screen", screen.drum_odds, run.signal(screen.RATE))


def drums_of(signal: Signal) -> Drums:
    """The drums of a signal at `gpseg.drums.strokes.RATE`."""
    from gpseg.drums.hits import find_drums

    return find_drums(signal, load_arrays("drums"))


def take_out_drums(signal: Signal, odds: Floats) -> Signal:
    """A signal at `screen.RATE` less its drums, or the same one if the odds are against any."""
    if odds.max() <= 0:
        return signal
    from gpseg.drums.removal import drumless

    return as_signal(drumless(signal, odds > 0), signal.rate, signal.rate)
