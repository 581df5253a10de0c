"""Choose how to follow a recording's melody: alone, among its own tails, or through a band."""

from dataclasses import dataclass

from gpseg.dsp.sound import Signal
from gpseg.mono.lead.notes import as_contour
from gpseg.mono.lead.track import follow_lead
from gpseg.mono.notes.contour import Contour
from gpseg.mono.notes.decode import decode
from gpseg.mono.notes.follow import follow
from gpseg.mono.texture import Texture
from gpseg.music.notes import FoundNotes

_DOUBTFUL_ODDS = -3.0  # among chords, even a line with these log odds of leading is the best guess


@dataclass(frozen=True)
class Melody:
    """A contour, and whether it is surely that of a lead over an accompaniment."""

    contour: Contour
    leads: bool


def follow_melody(
    signal: Signal, texture: Texture, lowest: int, highest: int, articulation: str
) -> Melody:
    """The melody of a signal at 16 kHz. The last three arguments are config keys."""
    if texture.has_parts:
        lead = follow_lead(signal, lowest, highest, _DOUBTFUL_ODDS if texture.is_chordal else 0)
        if lead:
            return Melody(as_contour(lead), lead.log_odds > 0)
    return Melody(follow(signal, lowest, highest, texture.rings(articulation)), False)


def melody_notes(
    melody: Melody, c2: float, drift: float, articulation: str, tuning: float | None
) -> FoundNotes:
    """The melody's notes. The other arguments are config keys."""
    return decode(melody.contour, c2, drift, articulation, tuning)
