"""A melody's pitch in every 10 ms, and the signs that a note begins there, as plain data."""

from dataclasses import dataclass
from typing import Literal

from gpseg.dsp.arrays import Floats
from gpseg.music.notes import CONTOUR_HOP_S

RATE = 16000  # of the signal in which a melody is followed
HOP = round(CONTOUR_HOP_S * RATE)  # samples from one frame to the next

Surroundings = Literal["alone", "ringing", "accompanied"]


@dataclass(frozen=True)
class Contour:
    """One value for each frame. Frame ``i`` is centred ``10 i`` ms into the signal.

    Attributes:
        surroundings: Whether the melody is alone, among its own ringing notes, or over a band.
        pitch: The best MIDI number at A = 440 Hz, whether or not anything sounds.
        salience: How well that pitch's comb fits.
        clarity: ``-log10`` of the share of power that the period leaves unexplained.
        level_db: Power over a whole number of periods.
        dip_db, rise_db, novelty: Signs of an onset, as in `onsets.spectral_cues`.
        intrusion: 1 around a brief sound that is no part of the melody, and otherwise 0.
        outside: The pitch where one outside the range is plainly the better, and otherwise 0.
    """

    duration_s: float
    surroundings: Surroundings
    pitch: Floats
    salience: Floats
    clarity: Floats
    level_db: Floats
    dip_db: Floats
    rise_db: Floats
    novelty: Floats
    intrusion: Floats
    outside: Floats
