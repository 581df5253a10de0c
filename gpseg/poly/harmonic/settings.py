"""The keys of ``segment-poly --method harmonic``."""

from dataclasses import dataclass

from gpseg import keys
from gpseg.config import ChordSettings, PitchSettings

INFERENCES = ("dependence", "distance", "laplace")


@dataclass(frozen=True, kw_only=True)
class HarmonicSettings(ChordSettings, PitchSettings):
    """The range is the paper's: a 46 ms frame cannot part the partials of lower notes."""

    lowest: int = keys.pitch(34, "the lowest note")
    highest: int = keys.pitch(96, "the highest note")
    inference: str = keys.choice(
        "dependence", "how partials are grouped for integration; laplace is fastest", INFERENCES
    )
