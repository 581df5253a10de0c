"""The keys of ``segment-poly --method sparse-coding``."""

from dataclasses import dataclass

from gpseg.base import fields
from gpseg.base.settings import ChordSettings, PitchSettings

ROUNDS = 20


@dataclass(frozen=True, kw_only=True)
class SparseCodingSettings(ChordSettings, PitchSettings):
    """How the dictionary is learned, and how sparse the codes are."""

    sparsity: float = fields.number(1.0, "how strongly a frame is held to few atoms", 0, 100)
    dictionary: str | None = fields.text(None, "a saved dictionary to use; auto learns one")
    rounds: int | None = fields.whole(
        None, f"rounds of learning; auto is {ROUNDS}, or 0 with a saved dictionary", 0, 1000
    )
