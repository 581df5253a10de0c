"""Which part of a recording ``fit-formants`` measures: all, one vowel, or labelled intervals."""

import os
from dataclasses import dataclass
from pathlib import Path

from gpseg.errors import ConfigError, InputError
from gpseg.formants.model import HOP, RATE
from gpseg.io.audio.recording import Audio, Recording, check_excerpt, check_time
from gpseg.io.tables.textgrid import read_tier
from gpseg.vowels import Interval

_CONTEXT_S = 0.3  # either side of one vowel, to settle its pitch and its path


@dataclass(frozen=True)
class Selection:
    """What to measure. The fields are `fit_formants`'s arguments."""

    at_s: float | None = None
    start_s: float | None = None
    end_s: float | None = None
    track: bool = False
    textgrid: Path | None = None
    tier: str | None = None

    def __post_init__(self) -> None:
        check_excerpt(self.start_s, self.end_s)
        check_time("at", self.at_s)
        is_excerpt = self.track or (self.start_s, self.end_s) != (None, None)
        if (self.at_s is not None) + is_excerpt + self.is_labelled > 1:
            raise ConfigError("give only one of: at; start, end and track; textgrid and tier")

    @property
    def is_labelled(self) -> bool:
        return self.textgrid is not None or self.tier is not None

    @property
    def is_one_vowel(self) -> bool:
        return not self.track and (self.at_s, self.start_s, self.end_s) != (None, None, None)

    def excerpt(self) -> tuple[float | None, float | None]:
        """The stretch to analyse. One vowel's begins a whole number of frames before it."""
        if not self.is_one_vowel:
            return self.start_s, self.end_s
        first_s, last_s = self._ends_s()
        start_s = max(first_s - _CONTEXT_S, first_s % (HOP / RATE))
        return start_s, None if last_s is None else last_s + _CONTEXT_S

    def labelled(self, audio: Audio) -> tuple[Interval, ...]:
        """The TextGrid's intervals for this recording."""
        path = self.textgrid
        if path is None or path.is_dir():
            if not isinstance(audio, str | os.PathLike):
                raise ConfigError("for an array, give the TextGrid's file")
            names = (
                Path(audio).stem + suffix for suffix in (".TextGrid", ".textgrid", ".TEXTGRID")
            )
            paths = [(path or Path(audio).parent) / name for name in names]
            path = next(filter(os.path.exists, paths), paths[0])
        return read_tier(path, self.tier).intervals

    def vowel(self, recording: Recording, end_s: float) -> Interval:
        """The one vowel, in a recording that ends at ``end_s``."""
        first_s, last_s = self._ends_s()
        if first_s > end_s:
            raise InputError(f"{recording.name}: ends at {end_s:.3f} s, before {first_s:g} s")
        return Interval(first_s, end_s if last_s is None else min(last_s, end_s))

    def _ends_s(self) -> tuple[float, float | None]:
        return (self.start_s or 0, self.end_s) if self.at_s is None else (self.at_s, self.at_s)
