"""The keys of ``segment-poly --method harmonic``."""

from dataclasses import dataclass

from gpseg.base import fields
from gpseg.base.settings import ChordSettings, PitchSettings

INFERENCES = ("dependence", "distance", "laplace")


@dataclass(frozen=True, kw_only=True)
class HarmonicSettings(ChordSettings, PitchSettings):
    """The range is the paper's: a 46 ms frame cannot part the partials of lower notes."""

    lowest: int = fields.pitch(34, "the lowest note")
    highest: int = fields.pitch(96, "the highest note")
    inference: str = fields.choice(
        "dependence", "how partials are grouped for integration; laplace is fastest", INFERENCES
    )
