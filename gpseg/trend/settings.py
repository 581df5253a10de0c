"""The config keys of ``trend``."""

from dataclasses import dataclass

from gpseg.base import fields
from gpseg.base.settings import Settings


@dataclass(frozen=True, kw_only=True)
class TrendSettings(Settings):
    """The thesis's parameters in the table's own units. Those left at ``auto`` are fitted."""

    sigma2: float | None = fields.number(None, "the errors' σ², in values squared", 1e-100, 1e200)
    gamma: float | None = fields.number(None, "the errors' correlation over a step", 0, 0.999999)
    theta: float | None = fields.number(None, "segments in a unit of time", 1e-100, 1e100)
    domain: float | None = fields.number(
        None, "|D|, the range of a uniform prior on level and on slope per step", 1e-100, 1e100
    )
    resolution: float | None = fields.number(None, "the least noise to assume, in values", 0, 1e100)
    shortest: int = fields.whole(3, "the fewest values in a segment", 2, 1_000_000)
    skip_outliers: bool = fields.flag(True, "leave out spikes of one or two values")
    maximise_lines: bool = fields.flag(False, "choose changes by eq. 37 as printed")
    even_noise: bool = fields.flag(False, "take the noise to be bell-shaped, and of one size")

    @property
    def is_automatic(self) -> bool:
        """Whether the model of the errors and the rule for changes are all left to the fit."""
        given = self.sigma2, self.gamma, self.theta, self.domain, self.resolution
        return all(value is None for value in given) and not self.maximise_lines
