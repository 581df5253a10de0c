"""The stage that methods share for the ``tuning`` key."""

from gpseg.dsp.tuning import measure_tuning
from gpseg.engine.stages import Product, Run
from gpseg.sound import Signal


def tuning_stage(run: Run, signal: Product[Signal], given_hz: float | None) -> Product[float]:
    """The frequency of A4: as given, or else measured."""
    if given_hz is None:
        return run.stage("tuning", measure_tuning, signal)
    return Product(f"A4 = {given_hz!r} Hz", lambda: given_hz)
