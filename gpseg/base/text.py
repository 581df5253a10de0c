"""Numbers, times and pitches as people write them, and the wording that messages share.

Middle C is C4, MIDI number 60.
"""

import difflib
import math
import re
import unicodedata
from collections.abc import Iterable

_NOTE_NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
_ACCIDENTALS = {"": 0, "#": 1, "♯": 1, "b": -1, "♭": -1}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_CLOCK = re.compile(r"(?:(\d{1,9}):)?(\d{1,9}):([0-5]\d(?:[.,]\d+)?)", re.ASCII)
_LEAST_LIKENESS = 0.75  # difflib's ratio: one wrong letter in four
_LEAST_PIECE = 3  # letters, of a word that is taken for the start or end of a longer one
# Digits in threes with one mark between them, and then perhaps a decimal part.
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[ ',._])\d{3}((?P=mark)\d{3})*(?P<rest>[.,]\d*)?")


def parse_number(text: str, decimal_mark: str | None = None) -> float:
    """Read ``0.5``, ``0,5``, ``1e3``, ``−2`` or ``1 234,5`` as a finite number.

    ``decimal_mark`` is ``"."`` or ``","`` where the file has shown which it uses. Without it
    ``1,234`` could be either, and is refused. Raises ValueError with the cause.
    """
    plain = text if text.isascii() else "".join(map(_as_ascii, text))
    plain = plain.strip()
    if grouped := _GROUPED.fullmatch(plain):
        mark, rest = grouped["mark"], grouped["rest"] or ""
        could_be_decimal = mark in ".," and plain.count(mark) == 1 and not rest
        if could_be_decimal and mark == "," and decimal_mark is None:
            whole, fraction = plain.replace(",", ""), plain.replace(",", ".")
            raise ValueError(f"{text.strip()!r} is ambiguous: write {whole} or {fraction}")
        decimal = (decimal_mark or ".") if could_be_decimal else rest[:1]
        if mark != decimal:  # it separates thousands
            plain = plain.replace(mark, "")
    plain = plain.replace(",", ".")
    if not _NUMBER.fullmatch(plain) or not math.isfinite(float(plain)):
        raise ValueError(f"{shorten(text.strip())!r} is not a number")
    return float(plain)


def _as_ascii(character: str) -> str:
    """Wide digits and odd spaces become plain. A power does not, or 10² would read as 102."""
    if unicodedata.category(character) == "No":
        return character
    return unicodedata.normalize("NFKC", character).replace("−", "-").replace("’", "'")


def parse_time(text: str, decimal_mark: str | None = None) -> float:
    """Read seconds, or a time such as ``1:05``, ``1:05.2`` or ``1:02:03``, as seconds."""
    if ":" not in text:
        return parse_number(text, decimal_mark)
    if not (clock := _CLOCK.fullmatch(text.strip())):
        raise ValueError(f"{shorten(text.strip())!r} is not a time such as 65, 1:05 or 1:02:03")
    hours, minutes, seconds = (float(part.replace(",", ".")) for part in clock.groups("0"))
    return 3600 * hours + 60 * minutes + seconds


def parse_pitch(text: str) -> float:
    """Read a MIDI number (``40``) or a note's name (``E2``, ``Bb3``, ``f♯4``) as a MIDI number."""
    if named := re.fullmatch(r"([A-Ga-g])([#♯b♭]?)(-1|\d)", text.strip()):
        letter, accidental, octave = named.groups()
        return 12 * (int(octave) + 1) + _NOTE_NAMES.index(letter.upper()) + _ACCIDENTALS[accidental]
    try:
        return parse_number(text)
    except ValueError:
        raise ValueError(f"{shorten(text)!r} is not a pitch, such as E2 or 40") from None


def note_name(pitch_midi: int) -> str:
    """The name of a semitone, with sharps: 61 is ``C#4``."""
    octave, step = divmod(pitch_midi, 12)
    return f"{_NOTE_NAMES[step]}{octave - 1}"


def suggestion(word: str, known: Iterable[str]) -> str:
    """``"; did you mean 'x'?"`` for the known word that was misspelt or cut short, or nothing."""
    typed, spellings = word.casefold(), {name.casefold(): name for name in known}
    alike = difflib.get_close_matches(typed, spellings, n=1, cutoff=_LEAST_LIKENESS)
    anagrams = [name for name in spellings if sorted(name) == sorted(typed)]
    longer = [name for name in spellings if name.startswith(typed) or name.endswith(typed)]
    nearest = alike or anagrams or (longer if len(typed) >= _LEAST_PIECE else [])
    return f"; did you mean {spellings[nearest[0]]!r}?" if nearest else ""


def shorten(text: str, width: int = 40) -> str:
    """A user's text, cut to fit in a one-line message."""
    return text if len(text) <= width else f"{text[: width - 3]}..."


def counted(count: int, noun: str) -> str:
    """``1 note``, but ``0 notes`` and ``2 notes``."""
    return f"{count} {noun}{'s' * (count != 1)}"


def in_words(items: Iterable[object]) -> str:
    """``a``, or ``a and b``, or ``a, b and c``."""
    *first, last = map(str, items)
    return f"{', '.join(first)} and {last}" if first else last
