"""How many pitches a recording holds at once, which decides how its melody is followed."""

from dataclasses import dataclass

from gpseg.dsp.sound import Signal
from gpseg.mono.chords import chord_share, rings
from gpseg.mono.tails import unexplained_share

_OFTEN, _MOSTLY = 0.35, 0.5  # the `chord_share` that may mean several parts, and that means chords
_UNEXPLAINED = 0.055  # a flute in a hall leaves less of its peaks unexplained, and a band more


@dataclass(frozen=True)
class Texture:
    """What is known of a recording before its melody is followed.

    Attributes:
        overlap: The share of its frames that hold several pitches.
        has_parts: Whether many do, and for more reason than that one melody's notes ring on.
    """

    overlap: float
    has_parts: bool

    @property
    def is_chordal(self) -> bool:
        """Whether most of it is chords."""
        return self.has_parts and self.overlap > _MOSTLY

    def rings(self, articulation: str) -> bool:
        """Whether a melody's notes are heard among earlier ones."""
        return rings(self.overlap, articulation)


def measure_texture(signal: Signal) -> Texture:
    """The texture of a signal at 16 kHz, from a sample of it."""
    overlap = chord_share(signal)
    return Texture(overlap, overlap > _OFTEN and unexplained_share(signal) > _UNEXPLAINED)
