"""The stages that measure the instrument: its tuning, and its strings' stiffness."""

from gpseg.dsp.sound import Signal
from gpseg.dsp.tuning import Section, follow_tuning, measure_tuning
from gpseg.engine.stages import Product, Run
from gpseg.poly.notes.bands import RATE
from gpseg.poly.stiffness import measure_stiffness


def tuning_stage(run: Run, signal: Product[Signal], given_hz: float | None) -> Product[float]:
    """The frequency of A4: as given, or else measured."""
    if given_hz is None:
        return run.stage("tuning", measure_tuning, signal)
    return Product(f"A4 = {given_hz!r} Hz", lambda: given_hz)


def sections_stage(
    run: Run, signal: Product[Signal], given_hz: float | None
) -> Product[tuple[Section, ...]]:
    """The frequency of A4 in each section: as given throughout, or else followed as it changes."""
    if given_hz is None:
        return run.stage("tuning", follow_tuning, signal)
    return Product(f"A4 = {given_hz!r} Hz throughout", lambda: (Section(0.0, given_hz),))


def stiffness_stage(
    run: Run, tuning: Product[float], given: float | None, signal: Product[Signal] | None = None
) -> Product[float]:
    """The inharmonicity B at middle C: as given, or else measured, by default on the recording."""
    if given is None:
        return run.stage("stiffness", measure_stiffness, signal or run.signal(RATE), tuning)
    return Product(f"B = {given!r}", lambda: given)
