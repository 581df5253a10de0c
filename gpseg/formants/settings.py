"""The config keys of ``fit-formants``."""

from dataclasses import dataclass

from gpseg import keys
from gpseg.config import Settings
from gpseg.errors import ConfigError


@dataclass(frozen=True, kw_only=True)
class FormantSettings(Settings):
    """Where to look for the pitch, and how much of the spectrum to fit."""

    f0_min: float = keys.number(65.0, "the lowest pitch of the voice, in Hz", 50, 1000)
    f0_max: float = keys.number(600.0, "the highest pitch of the voice, in Hz", 50, 1000)
    band: float | None = keys.number(None, "the highest frequency to fit, in Hz", 2500, 6500)

    def __post_init__(self) -> None:
        if self.f0_min >= self.f0_max:
            raise ConfigError(f"f0_min ({self.f0_min:g}) must be below f0_max ({self.f0_max:g})")
