"""The config keys of ``inpaint``."""

from dataclasses import dataclass

from gpseg.base import fields
from gpseg.base.settings import Settings

KERNELS = ("ecq", "ec", "eq")


@dataclass(frozen=True, kw_only=True)
class InpaintSettings(Settings):
    """How gaps are found and filled."""

    kernel: str = fields.choice("ecq", "the covariance of a note", KERNELS)
    mixture: bool = fields.flag(True, "also model the sound that the notes' kernels leave out")
    context: float = fields.number(0.12, "seconds of sound used on each side of a gap", 0.01, 0.5)
    longest_dropout: float = fields.number(
        0.25, "the longest silence that --auto takes for a dropout, in seconds", 0.001, 1
    )
