"""The kinds of config key. Each function here declares one field of a settings dataclass.

A key whose default is None is found from the data, and is written ``auto``.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from gpseg.base.text import note_name, parse_number, parse_pitch, shorten, suggestion

Value = bool | int | float | str | None

INSTRUMENTS = {
    "piano": 1, "harpsichord": 7, "organ": 20, "nylon-guitar": 25, "guitar": 26,
    "electric-guitar": 28, "bass": 33, "violin": 41, "viola": 42, "cello": 43, "harp": 47,
    "strings": 49, "choir": 53, "voice": 54, "trumpet": 57, "trombone": 58, "horn": 61,
    "saxophone": 66, "oboe": 69, "bassoon": 71, "clarinet": 72, "flute": 74, "banjo": 106,
}  # fmt: skip

TUNINGS = {
    "guitar": "E2 A2 D3 G3 B3 E4", "drop-d": "D2 A2 D3 G3 B3 E4", "dadgad": "D2 A2 D3 G3 A3 D4",
    "open-g": "D2 G2 D3 G3 B3 D4", "open-d": "D2 A2 D3 F#3 A3 D4",
    "seven-string": "B1 E2 A2 D3 G3 B3 E4", "bass": "E1 A1 D2 G2",
    "five-string-bass": "B0 E1 A1 D2 G2", "ukulele": "G4 C4 E4 A4", "mandolin": "G3 D4 A4 E5",
    "banjo": "G4 D3 G3 B3 D4", "tenor-banjo": "C3 G3 D4 A4", "baritone-ukulele": "D3 G3 B3 E4",
    "half-step-down": "Eb2 Ab2 Db3 Gb3 Bb3 Eb4", "whole-step-down": "D2 G2 C3 F3 A3 D4",
}  # fmt: skip
LEAST_STRINGS, MOST_STRINGS = 3, 8


@dataclass(frozen=True)
class Key:
    """What a key means, and how its text is read. ``parse`` raises ValueError with the cause."""

    meaning: str
    parse: Callable[[str], Value]


def number(
    default: float | None, meaning: str, low: float = -math.inf, high: float = math.inf
) -> Any:
    """A real number from ``low`` to ``high``. ``e^7`` is read as the thesis writes it."""

    def parse(text: str) -> float:
        if text.startswith("e^"):
            return _within(math.exp(min(parse_number(text[2:]), 700)), low, high)
        return _within(parse_number(text), low, high)

    return _declare(default, meaning, parse)


def whole(default: int | None, meaning: str, low: int, high: int) -> Any:
    """A whole number from ``low`` to ``high``."""
    return _declare(default, meaning, lambda text: _whole(parse_number(text), low, high))


def pitch(default: int | None, meaning: str) -> Any:
    """A semitone of the piano's range, by MIDI number or by name."""
    return _declare(default, meaning, lambda text: _whole(parse_pitch(text), 21, 108))


def instrument(default: int, meaning: str) -> Any:
    """A General MIDI program, by its number from 1 to 128 or by one of `INSTRUMENTS`."""

    def parse(text: str) -> int:
        word = text.lower().replace("_", "-").replace(" ", "-")
        if word[:1].isalpha() and word not in INSTRUMENTS:
            hint = suggestion(word, INSTRUMENTS)
            raise ValueError(f"{shorten(text)!r} is not a known name or a number to 128{hint}")
        return INSTRUMENTS.get(word) or _whole(parse_number(text), 1, 128)

    return _declare(default, meaning, parse)


def strings(meaning: str) -> Any:
    """The pitches of open strings, as `parse_strings` reads them. They are kept as their names."""
    return _declare(None, meaning, lambda text: " ".join(map(note_name, parse_strings(text)[::-1])))


def parse_strings(text: str) -> tuple[int, ...]:
    """Read ``E2 A2 D3 G3 B3 E4``, or one of `TUNINGS`, as MIDI numbers.

    String 1 is written last, and returned first.
    """
    name = "-".join(text.lower().replace("_", " ").split())
    words = TUNINGS.get(name, text).replace(",", " ").split()
    if not LEAST_STRINGS <= len(words) <= MOST_STRINGS:
        raise ValueError(
            f"{shorten(text)!r} is not {LEAST_STRINGS} to {MOST_STRINGS} pitches such as "
            f"'{TUNINGS['guitar']}', or a tuning such as drop-d{suggestion(name, TUNINGS)}"
        )
    return tuple(_whole(parse_pitch(word), 12, 108) for word in reversed(words))


def choice(default: str, meaning: str, choices: tuple[str, ...]) -> Any:
    """One of a few lower-case words."""

    def parse(text: str) -> str:
        word = text.lower().replace("_", "-")
        if word not in choices:
            hint = suggestion(word, choices)
            raise ValueError(f"{shorten(text)!r} is not one of {', '.join(choices)}{hint}")
        return word

    return _declare(default, meaning, parse)


def flag(default: bool, meaning: str) -> Any:
    """True or false."""

    def parse(text: str) -> bool:
        if text.lower() not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
            raise ValueError(f"{shorten(text)!r} is not true or false")
        return text.lower() in ("true", "yes", "on", "1")

    return _declare(default, meaning, parse)


def text(default: str | None, meaning: str) -> Any:
    """Any text, such as a file's name."""
    return _declare(default, meaning, str)


def shared(settings: Any, name: str) -> Any:
    """The key ``name`` as the class ``settings`` declares it, without inheriting its other keys."""
    return field(default=getattr(settings, name), metadata={"key": settings.declared()[name]})


def _declare(default: Value, meaning: str, parse: Callable[[str], Value]) -> Any:
    def parse_or_auto(text: str) -> Value:
        automatic = default is None and text.lower() in ("auto", "none", "null", "~")
        return None if automatic else parse(text)

    return field(default=default, metadata={"key": Key(meaning, parse_or_auto)})


def _within(value: float, low: float, high: float) -> float:
    if value < low:
        raise ValueError(f"{value:g} is too small: the least is {low:g}")
    if value > high:
        raise ValueError(f"{value:g} is too large: the most is {high:g}")
    return value


def _whole(value: float, low: int, high: int) -> int:
    if value != round(value):
        raise ValueError(f"{value:g} is not a whole number")
    return round(_within(value, low, high))
