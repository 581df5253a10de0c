"""The config keys of the three melody methods."""

from dataclasses import dataclass

from gpseg.base import fields
from gpseg.base.settings import ChordSettings, PitchSettings, TemplateSettings

PRIORS = ("ordinary", "gaussian", "laplace", "cauchy")


@dataclass(frozen=True, kw_only=True)
class MelodySettings(PitchSettings):
    """``segment-mono --method notes``."""

    c2: float = fields.shared(ChordSettings, "c2")
    drift: float = fields.number(70.0, "how far pitch wanders within a note, in cents", 10, 300)
    articulation: str = fields.choice(
        "played", "whether notes are played, or sung to syllables", ("played", "sung")
    )


@dataclass(frozen=True, kw_only=True)
class PoissonSettings(PitchSettings):
    """``segment-mono --method poisson``. Costs are in the thesis's units, at 8 kHz."""

    lowest: int = fields.pitch(28, "the lowest note")
    highest: int = fields.pitch(96, "the highest note")
    alpha: float = fields.shared(TemplateSettings, "alpha")
    gamma: float = fields.shared(TemplateSettings, "gamma")
    c0: float = fields.number(100.0, "cost of a segment", 0, 1e9)
    c1: float = fields.number(5.0, "weight of the penalty on a jump in pitch", 0, 1e9)
    prior: str = fields.choice("ordinary", "the distribution of jumps in pitch", PRIORS)
    periods: str = fields.choice(
        "tempered", "semitones, or whole numbers of samples at 8 kHz", ("tempered", "whole")
    )
    block: int = fields.whole(80, "samples at 8 kHz between possible boundaries", 1, 8000)
    join: bool = fields.flag(True, "make one note of neighbouring segments of one pitch")


@dataclass(frozen=True, kw_only=True)
class TrackerSettings(PitchSettings):
    """``segment-mono --method tracker``."""

    lowest: int = fields.pitch(36, "the lowest note")
    highest: int = fields.pitch(96, "the highest note")
    likelihood: str = fields.choice(
        "exact", "how the links of peaks to harmonics are summed", ("exact", "mcmc", "product")
    )
    em_steps: int = fields.whole(2, "rounds of EM for the mode transitions", 0, 100)
