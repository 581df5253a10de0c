"""Which part of a recording ``fit-formants`` measures: all, one vowel, or labelled intervals."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from unicodedata import normalize

import numpy as np

from gpseg.base.errors import ConfigError, InputError, warn
from gpseg.base.text import shorten
from gpseg.formants.model import HOP, RATE
from gpseg.io.audio.recording import Audio, Recording, check_excerpt, check_time
from gpseg.io.tables.textgrid import read_tier
from gpseg.measurements.vowels import Interval

_MOST_POINTS = 101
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
    points: tuple[float, ...] = ()
    labels: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check_excerpt(self.start_s, self.end_s)
        check_time("at", self.at_s)
        is_excerpt = self.track or (self.start_s, self.end_s) != (None, None)
        if (self.at_s is not None) + is_excerpt + self.is_labelled > 1:
            raise ConfigError("give only one of: at; start, end and track; textgrid and tier")
        if self.points and not (self.is_labelled or (self.is_one_vowel and self.at_s is None)):
            raise ConfigError("points lie within intervals: give --tier, or --start and --end")
        if self.labels and not self.is_labelled:
            raise ConfigError("labels are a TextGrid's: give --tier or --textgrid")

    @property
    def is_labelled(self) -> bool:
        """Whether a TextGrid gives the intervals."""
        return self.textgrid is not None or self.tier is not None

    @property
    def is_one_vowel(self) -> bool:
        """Whether one instant or one stretch is to be measured as a whole."""
        return not self.track and (self.at_s, self.start_s, self.end_s) != (None, None, None)

    def excerpt(self) -> tuple[float | None, float | None]:
        """The stretch to analyse. One vowel's begins a whole number of frames before it."""
        if not self.is_one_vowel:
            return self.start_s, self.end_s
        first_s, last_s = self._ends_s()
        start_s = max(first_s - _CONTEXT_S, first_s % (HOP / RATE))
        return start_s, None if last_s is None else last_s + _CONTEXT_S

    def labelled(self, audio: Audio) -> tuple[Interval, ...]:
        """The TextGrid's intervals for this recording, or those with the wanted labels."""
        path = self.textgrid
        if path is None or path.is_dir():
            if not isinstance(audio, str | os.PathLike):
                raise ConfigError("for an array, give the TextGrid's file")
            names = (
                Path(audio).stem + suffix for suffix in (".TextGrid", ".textgrid", ".TEXTGRID")
            )
            paths = [(path or Path(audio).parent) / name for name in names]
            path = next(filter(os.path.exists, paths), paths[0])
        intervals = read_tier(path, self.tier).intervals
        if not self.labels:
            return intervals
        present = dict.fromkeys(interval.label for interval in intervals)
        wanted = set(filter(self._is_wanted, present))
        if present and not wanted:
            listed = shorten(", ".join(map(repr, present)), 100)
            message = f"{path}: none of the labels asked for is in the tier, which has {listed}"
            warn(message)
        return tuple(interval for interval in intervals if interval.label in wanted)

    def vowel(self, recording: Recording, end_s: float) -> Interval:
        """The one vowel, in a recording that ends at ``end_s``."""
        first_s, last_s = self._ends_s()
        if first_s > end_s:
            raise InputError(f"{recording.name}: ends at {end_s:.3f} s, before {first_s:g} s")
        return Interval(first_s, end_s if last_s is None else min(last_s, end_s))

    def _is_wanted(self, label: str) -> bool:
        """Whether a label was asked for. Only ``*`` is wild, as SAMPA uses ``?`` and brackets."""
        patterns = (re.sub(r"[?[]", r"[\g<0>]", normalize("NFC", one)) for one in self.labels)
        return any(fnmatchcase(normalize("NFC", label), pattern) for pattern in patterns)

    def _ends_s(self) -> tuple[float, float | None]:
        return (self.start_s or 0, self.end_s) if self.at_s is None else (self.at_s, self.at_s)


def parse_points(given: str | float | Sequence[float] | None) -> tuple[float, ...]:
    """Percentages of an interval, from numbers or from text such as ``20,50,80``."""
    if given is None:
        return ()
    try:
        listed = given.replace("%", "").split(",") if isinstance(given, str) else np.ravel(given)
        points = tuple(sorted(set(map(float, listed))))
    except (TypeError, ValueError):
        points = ()
    is_fraction = any(0 < point < 1 for point in points) and max(points) <= 1
    if is_fraction or not (0 < len(points) <= _MOST_POINTS and all(0 <= p <= 100 for p in points)):
        raise ConfigError(
            f"points is {shorten(str(given))!r}; give up to {_MOST_POINTS} percentages "
            "from 0 to 100, such as 20,50,80"
        )
    return points


def parse_labels(given: str | Sequence[str] | None) -> tuple[str, ...]:
    """Labels, from a list or from text with commas."""
    listed = given.split(",") if isinstance(given, str) else given or ()
    labels = tuple(filter(None, map(str.strip, listed)))
    if given is not None and not labels:
        raise ConfigError("labels is empty; give a list such as i,u or '*1'")
    return labels
