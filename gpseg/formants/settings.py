"""The config keys of ``fit-formants``."""

from dataclasses import dataclass

from gpseg.base import fields
from gpseg.base.errors import ConfigError
from gpseg.base.settings import Settings

_LOWEST_HZ, _LOWEST_CREAK_HZ = 65.0, 40.0


@dataclass(frozen=True, kw_only=True)
class FormantSettings(Settings):
    """Where to look for the pitch, and how much of the spectrum to fit."""

    f0_min: float | None = fields.number(None, "the lowest pitch of the voice, in Hz", 40, 1000)
    f0_max: float = fields.number(600.0, "the highest pitch of the voice, in Hz", 50, 1000)
    band: float | None = fields.number(None, "the highest frequency to fit, in Hz", 2500, 6500)
    skip_closures: bool = fields.flag(True, "measure nothing in the murmur of a closed mouth")

    @property
    def lowest_hz(self) -> float:
        """The lowest pitch of a steady voice."""
        return self.f0_min or _LOWEST_HZ

    @property
    def lowest_creak_hz(self) -> float:
        """The slowest rate of separate pulses."""
        return self.f0_min or _LOWEST_CREAK_HZ

    def __post_init__(self) -> None:
        if self.lowest_hz >= self.f0_max:
            raise ConfigError(f"f0_min ({self.lowest_hz:g}) must be below f0_max ({self.f0_max:g})")
