"""The signal that the methods of ``segment-mono`` read."""

from gpseg.mono.clean import Cleaned
from gpseg.pipeline.stages import Product, Run
from gpseg.sound import Signal


def clean_signal(run: Run, rate: int) -> Product[Signal]:
    """The recording without hum and clicks. Raise the key's number when `Cleaned` changes."""
    signal = run.signal(rate)
    return Product(f"{signal.key} cleaned 1", lambda: Cleaned(signal.value))
