"""The config keys of ``segment-poly --method binding``."""

from dataclasses import dataclass

from gpseg.base import fields
from gpseg.base.errors import ConfigError
from gpseg.base.settings import (
    AmplitudeSettings,
    ChordSettings,
    FilterSettings,
    PitchSettings,
    TemplateSettings,
)
from gpseg.base.text import note_name, parse_number, shorten

ENERGIES = ("gaussian", "gamma-gaussian", "log-gaussian")
HIGHEST_PITCH = 105  # A7: the next semitone may lie above what 8 kHz can hold
_MOST_LOG_VARIANCE = 20  # beyond it the filter leaves single precision's range
_MOST_RESONANCES = 5


@dataclass(frozen=True, kw_only=True)
class BindingSettings(
    FilterSettings, ChordSettings, AmplitudeSettings, TemplateSettings, PitchSettings
):
    """The thesis's model and search."""

    published: bool = fields.flag(False, "run the thesis's algorithm, without gpseg's extensions")
    prior: str = fields.choice("overlapping", "the prior on chords", ("overlapping", "random"))
    energy: str = fields.choice("gaussian", "how a spectrum is compared with a chord's", ENERGIES)
    a: float = fields.number(5.0, "shape of the Gamma prior on the random filter", 1, 1e3)
    iterations: int = fields.whole(4, "steps in fitting the random filter", 1, 200)
    polyphony: int = fields.whole(6, "the most notes at once", 1, 16)
    block: int | None = fields.whole(
        None, "size of the first segments, in samples at 8 kHz", 1, 8000
    )
    resonances: str | None = fields.text(
        None, "peaks in each note's spectrum, as HZ/WIDTH HZ/WIDTH"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self.resonators()
        if self.lowest > HIGHEST_PITCH:
            raise ConfigError(f"lowest: binding finds no note above {note_name(HIGHEST_PITCH)}")
        if self.energy == "gamma-gaussian" and self.b < 0.01:
            raise ConfigError(f"b: {self.b:g} is too small for gamma-gaussian: the least is 0.01")
        if self.energy == "log-gaussian" and self.b > _MOST_LOG_VARIANCE:
            most = _MOST_LOG_VARIANCE
            raise ConfigError(f"b: {self.b:g} is too large for log-gaussian: the most is {most}")

    def resonators(self) -> tuple[tuple[float, float], ...]:
        """The centre and bandwidth of each resonance, in Hz. Bad text raises `ConfigError`."""
        words = (self.resonances or "").split()
        if len(words) > _MOST_RESONANCES:
            raise ConfigError(f"resonances: there may be at most {_MOST_RESONANCES}")
        return tuple(_resonator(word.rstrip(",;")) for word in words)

    def idle_keys(self) -> list[str]:
        """The keys that were changed, but that the chosen prior and energy do not read."""
        idle = {"gaussian": ["a", "b", "iterations"], "log-gaussian": ["a"]}.get(self.energy, [])
        if self.prior == "random":
            idle.append("c3")
        return [key for key in idle if getattr(self, key) != getattr(BindingSettings, key)]


def _resonator(word: str) -> tuple[float, float]:
    problem = ConfigError(
        f"resonances: {shorten(word)!r} is not a centre and a bandwidth from 20 to 4000 Hz,"
        " such as 700/130"
    )
    try:
        centre_hz, bandwidth_hz = map(parse_number, word.split("/"))
    except ValueError:
        raise problem from None
    if not (20 <= centre_hz <= 4000 and 20 <= bandwidth_hz <= 4000):
        raise problem
    return centre_hz, bandwidth_hz
