"""The lead line of a recording, as plain data."""

from dataclasses import dataclass, field

import numpy as np

from gpseg.dsp.arrays import Floats, Mask
from gpseg.mono.notes import contour

LOWEST, HIGHEST = 36, 96  # a lead is sought only from C2 to C7
RATE = contour.RATE  # of the signal in which a lead is sought


@dataclass(frozen=True)
class Lead:
    """One value for each frame. Frame ``i`` is centred ``10 i`` ms into the signal.

    A recording with no lead has no frames, and its `Lead` is false.

    Attributes:
        pitch: A fractional MIDI number at A = 440 Hz. It means little where the lead rests.
        voicing: The probability that the lead sounds.
        level_db: The power of the lead's harmonics, after a pre-emphasis of about 6 dB an octave.
        dip_db, rise_db, novelty: Signs of an onset in them, as in `gpseg.mono.notes.onsets`.
        log_odds: That the line is a lead, and not just the most prominent of equal parts.
    """

    duration_s: float
    pitch: Floats
    voicing: Floats
    level_db: Floats
    dip_db: Floats
    rise_db: Floats
    novelty: Floats
    log_odds: float = field(default=0.0, kw_only=True)

    def __bool__(self) -> bool:
        return len(self.pitch) > 0

    @property
    def voiced(self) -> Mask:
        """The frames in which the lead more likely sounds than rests."""
        return self.voicing > 0.5


def no_lead(duration_s: float) -> Lead:
    """The result for a recording in which nothing leads."""
    return Lead(duration_s, *np.zeros((6, 0), np.float32))
