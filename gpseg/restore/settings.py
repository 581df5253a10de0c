"""The config keys of ``inpaint``."""

from dataclasses import dataclass

from gpseg import keys
from gpseg.config import Settings

KERNELS = ("ecq", "ec", "eq")


@dataclass(frozen=True, kw_only=True)
class InpaintSettings(Settings):
    """How gaps are found and filled."""

    kernel: str = keys.choice("ecq", "the covariance of a note", KERNELS)
    mixture: bool = keys.flag(True, "also model the sound that the notes' kernels leave out")
    context: float = keys.number(0.12, "seconds of sound used on each side of a gap", 0.01, 0.5)
    longest_dropout: float = keys.number(
        0.25, "the longest silence that --auto takes for a dropout, in seconds", 0.001, 1
    )
