"""The signal that the methods of ``segment-mono`` read."""

from gpseg.engine.stages import Product, Run
from gpseg.mono.clean import Cleaned
from gpseg.sound import Signal


def clean_signal(run: Run, rate: int) -> Product[Signal]:
    """The recording without hum and clicks."""
    signal = run.signal(rate)
    return Product(f"{signal.key} cleaned", lambda: Cleaned(signal.value))
