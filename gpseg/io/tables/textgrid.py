"""The labelled intervals of a Praat TextGrid, in its long or its short text form.

The two forms hold the same numbers, quoted strings and ``<flags>`` in the same order. The long one
only adds words and ``[indices]`` between them, which mean nothing.
"""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from gpseg.base.errors import InputError, warn
from gpseg.base.text import in_words, parse_number, shorten, suggestion
from gpseg.io.text import decode, is_guessed, read_bytes
from gpseg.measurements.vowels import Interval

MOST_TEXTGRID_BYTES = 50_000_000

_TOKEN = re.compile(
    r'"(?P<text>[^"]*+(?:""[^"]*+)*+)"|(?P<flag><\w++>)|(?P<number>[-+−]?\.?\d[^\s"!]*+)'
    r'|![^\n]*+|\[[^\]\n"]{0,20}\]|[^\W\d]\w*+|(?P<open>")'
)


@dataclass(frozen=True)
class Tier:
    """A tier's labelled intervals. A point tier's have no length."""

    name: str
    intervals: tuple[Interval, ...]


def read_tier(path: Path, wanted: str | None) -> Tier:
    """The tier of that name or number (from 1), or the only one."""
    tiers = read_textgrid(path)
    names = [tier.name for tier in tiers]
    if wanted is None and len(tiers) == 1:
        return tiers[0]
    searches = (
        (wanted, names),
        (wanted and wanted.casefold(), [name.casefold() for name in names]),
        (wanted, [str(number) for number in range(1, len(tiers) + 1)]),
    )
    for spelling, spellings in searches:
        found = [number for number, other in enumerate(spellings, 1) if other == spelling]
        if len(found) == 1:
            return tiers[found[0] - 1]
        if found:
            listed = shorten(in_words(found), 60)
            raise InputError(
                f"{path}: tiers {listed} share the name {wanted!r}; give --tier its number"
            )
    if not tiers:
        raise InputError(f"{path}: has no tiers")
    choose = f"; give --tier, from {shorten(', '.join(map(repr, names)), 150)}"
    if wanted is None:
        raise InputError(f"{path}: has {len(tiers)} tiers{choose}")
    raise InputError(f"{path}: no tier {wanted!r}{suggestion(wanted, names) or choose}")


def read_textgrid(path: Path) -> list[Tier]:
    """Every tier. Intervals without a label are left out."""
    data = read_bytes(path, MOST_TEXTGRID_BYTES)
    if data.startswith(b"ooBinaryFile"):
        raise InputError(f"{path}: a binary TextGrid; in Praat, use Save as text file")
    text = decode(data, str(path))
    if not re.search(r'"ooTextFile[^"]*"[^"]*"TextGrid"', text[:1000]):
        raise InputError(f"{path}: not a TextGrid in Praat's long or short text form")
    tokens = _Tokens(path, text)
    tokens.take("text")  # the file's type
    tokens.take("text")  # the object's class
    tokens.skip_span()
    if tokens.take("flag") != "<exists>":
        return []
    tiers = [_tier(tokens) for _ in range(tokens.count())]
    tokens.finish()
    labels = (interval.label for tier in tiers for interval in tier.intervals)
    if is_guessed(data) and (foreign := next((one for one in labels if not one.isascii()), "")):
        warn(
            f"{path}: it is neither UTF-8 nor UTF-16, so labels such as {shorten(foreign)!r} were "
            "read as Western; if that is wrong, save it as UTF-8"
        )
    return tiers


def _tier(tokens: "_Tokens") -> Tier:
    kind = tokens.take("text")
    if kind not in ("IntervalTier", "TextTier"):
        raise tokens.error(f"expected IntervalTier or TextTier, not {shorten(kind)!r}")
    name = tokens.take("text")
    tokens.skip_span()
    intervals = []
    for _ in range(tokens.count()):
        start_s = tokens.time()
        end_s = tokens.time() if kind == "IntervalTier" else start_s
        if end_s < start_s:
            raise tokens.error(f"an interval ends ({end_s:g} s) before it starts ({start_s:g} s)")
        if label := tokens.take("text").strip():
            intervals.append(Interval(start_s, end_s, label))
    return Tier(name.strip(), tuple(intervals))


class _Tokens:
    """A file's numbers, strings and flags, taken in turn. Errors name the line."""

    def __init__(self, path: Path, text: str) -> None:
        self._path, self._text, self._position = path, text, 0
        self._matches = (match for match in _TOKEN.finditer(text) if match.lastgroup)

    def take(self, kind: str) -> str:
        match = next(self._matches, None)
        if match is None:
            raise InputError(f"{self._path}: ends early; it has fewer entries than it states")
        self._position = match.start()
        if match.lastgroup == "open":
            raise self.error("a quote is left open")
        if match.lastgroup != kind:
            raise self.error(f"expected a {kind}, not {shorten(match[0])!r}")
        return match[kind].replace('""', '"')

    def time(self) -> float:
        text = self.take("number")
        try:
            value = parse_number(text, "," if "," in text else ".")
        except ValueError as error:
            raise self.error(str(error)) from None
        if abs(value) > 1e9:
            raise self.error(f"{value:g} is too large")
        return value

    def skip_span(self) -> None:
        """Pass over the start and the end of the grid, or of a tier."""
        self.time()
        self.time()

    def count(self) -> int:
        value = self.time()
        if value < 0 or value != math.floor(value):
            raise self.error(f"{value:g} is not a count")
        return int(value)

    def finish(self) -> None:
        if match := next(self._matches, None):
            self._position = match.start()
            raise self.error("more entries than the file states")

    def error(self, cause: str) -> InputError:
        line = self._text.count("\n", 0, self._position) + 1
        return InputError(f"{self._path}, line {line}: {cause}")
