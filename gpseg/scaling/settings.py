"""The config keys of ``stretch``."""

from dataclasses import dataclass

from gpseg.base import fields
from gpseg.base.settings import Settings


@dataclass(frozen=True, kw_only=True)
class StretchSettings(Settings):
    """How a sound is stretched."""

    window: float = fields.number(0.07, "the vocoder's window, in seconds", 0.01, 0.5)
    attack_rise: float = fields.number(
        0.5, "the mean rise across the spectrum that makes a transient, in dB", 0.1, 1000
    )
    bandwidth: float = fields.number(
        0.15, "the band that an oscillator follows, as a share of the fundamental", 0.01, 0.5
    )
