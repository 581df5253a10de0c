"""Settings: the config keys that a method reads, as a frozen dataclass.

Each method declares its own, and inherits from the classes here the keys that methods share, so
that those have one meaning everywhere. Costs are in the thesis's units, at 8 kHz.
"""

import dataclasses
import math
from dataclasses import dataclass, replace
from typing import Literal, Self, get_args

from gpseg.base import fields
from gpseg.base.errors import ConfigError
from gpseg.base.fields import Key
from gpseg.base.text import note_name

TemplateName = Literal["brownian", "white", "smooth", "odd", "flattened"]
TEMPLATES = get_args(TemplateName)


@dataclass(frozen=True)
class Entry:
    """One key as the user wrote it, not yet checked."""

    key: str
    text: str
    origin: str  # for messages: "guitar.yaml, line 3" or "--set"
    from_preset: bool = False


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The base of all settings. Override ``__post_init__`` to check keys against each other."""

    def __post_init__(self) -> None:
        pass

    @classmethod
    def declared(cls) -> dict[str, Key]:
        """The keys, by name."""
        return {field.name: field.metadata["key"] for field in dataclasses.fields(cls)}


@dataclass(frozen=True, kw_only=True)
class PitchSettings(Settings):
    """The notes that may be found, and what plays them."""

    lowest: int = fields.pitch(21, "the lowest note")
    highest: int = fields.pitch(108, "the highest note")
    tuning: float | None = fields.number(None, "the frequency of A4, in Hz", 350, 550)
    instrument: int = fields.instrument(1, "the General MIDI program of the MIDI file")
    strings: str | None = fields.strings("the open strings for tablature, ending with the first")
    capo: int = fields.whole(0, "the fret of the capo, for tablature", 0, 12)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.lowest > self.highest:
            lowest, highest = note_name(self.lowest), note_name(self.highest)
            raise ConfigError(f"lowest ({lowest}) is above highest ({highest})")

    def for_analysis(self) -> Self:
        """These settings, with the keys that only the writers read put back to their defaults.

        A stage that is given all the settings is then not redone for a new instrument or capo.
        """
        defaults = {key: getattr(type(self), key) for key in ("instrument", "strings", "capo")}
        return replace(self, **defaults)


@dataclass(frozen=True, kw_only=True)
class TemplateSettings(Settings):
    """The spectrum of one note (thesis, 2.1 and 2.2)."""

    template: TemplateName = fields.choice("brownian", "the family of a note's spectrum", TEMPLATES)
    alpha: float = fields.number(math.exp(7), "how strictly periodic a note is", 1e-3, 1e9)
    gamma: float = fields.number(0.5, "how fast power falls with frequency", 0, 0.999)


@dataclass(frozen=True, kw_only=True)
class AmplitudeSettings(Settings):
    """The prior on amplitude (thesis, 3.1.2)."""

    c0: float = fields.number(100.0, "cost of a change of amplitude", 0, 1e9)


@dataclass(frozen=True, kw_only=True)
class ChordSettings(Settings):
    """The overlapping-chords prior (thesis, eq. 51)."""

    c1: float = fields.number(5.0, "cost of a chord onset", -1e9, 1e9)
    c2: float = fields.number(90.0, "cost of a note", 0, 1e9)
    c3: float = fields.number(0.07, "cost of a note's duration, per sample at 8 kHz", 0, 1e6)


@dataclass(frozen=True, kw_only=True)
class FilterSettings(Settings):
    """The random filter (thesis, 3.3)."""

    b: float = fields.number(1.0, "how far a note's spectrum may stray from its template", 0, 1e3)
