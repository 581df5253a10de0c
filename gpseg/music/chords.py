"""Chord symbols, in the syntax of Harte and others (2005) and as a songbook prints them."""

import re
from dataclasses import dataclass

from gpseg.base.text import shorten
from gpseg.music.tonality import LETTERS_BY_FIFTHS, name_of_fifths

NO_CHORD, NO_CHORD_NAME = "N", "N.C."  # in Harte's syntax, and in a songbook

# Harte's name for each quality, with a songbook's, and its notes as degrees above the root.
HEARD_QUALITIES = {
    "maj": ("", "1 3 5"),
    "min": ("m", "1 b3 5"),
    "7": ("7", "1 3 5 b7"),
    "maj7": ("maj7", "1 3 5 7"),
    "min7": ("m7", "1 b3 5 b7"),
    "maj6": ("6", "1 3 5 6"),
    "min6": ("m6", "1 b3 5 6"),
    "sus2": ("sus2", "1 2 5"),
    "sus4": ("sus4", "1 4 5"),
    "dim": ("dim", "1 b3 b5"),
    "dim7": ("dim7", "1 b3 b5 bb7"),
    "hdim7": ("m7b5", "1 b3 b5 b7"),
    "aug": ("aug", "1 3 #5"),
    "5": ("5", "1 5"),
}
# A person who corrects a chord may also write these, which gpseg does not tell by ear.
QUALITIES = HEARD_QUALITIES | {
    "maj(9)": ("add9", "1 3 5 9"),
    "sus4(b7)": ("7sus4", "1 4 5 b7"),
    "minmaj7": ("m(maj7)", "1 b3 5 7"),
    "aug(b7)": ("7#5", "1 3 #5 b7"),
    "9": ("9", "1 3 5 b7 9"),
    "maj9": ("maj9", "1 3 5 7 9"),
    "min9": ("m9", "1 b3 5 b7 9"),
    "7(b9)": ("7b9", "1 3 5 b7 b9"),
    "7(#9)": ("7#9", "1 3 5 b7 #9"),
    "11": ("11", "1 3 5 b7 9 11"),
    "min11": ("m11", "1 b3 5 b7 9 11"),
    "13": ("13", "1 3 5 b7 9 11 13"),
}

_DEGREES_BY_FIFTHS = "4152637"
_LABEL = re.compile(r"([A-G])(#{0,2}|b{0,2}):([\w(#)]+)(?:/((?:#{0,2}|b{0,2})[1-7]))?")


@dataclass(frozen=True, slots=True)
class Chord:
    """A chord, and the stretch of time that it lasts. Where there is none, no chord sounds.

    Attributes:
        root: Its name, as a count of fifths above C: 3 is A, and -2 is B flat.
        quality: One of `QUALITIES`.
        bass: The lowest note, as a degree above the root, such as ``b3``.
    """

    start_s: float
    end_s: float
    root: int
    quality: str = "maj"
    bass: str = "1"

    @classmethod
    def parse(cls, start_s: float, end_s: float, label: str) -> "Chord":
        """From a `label`. Raises ValueError with the cause."""
        found = _LABEL.fullmatch(label)
        if not found or found[3] not in QUALITIES:
            raise ValueError(f"{shorten(label)!r} is not a chord such as C:maj or A:min7/b3")
        letter, signs, quality, bass = found.groups()
        root = _fifths(LETTERS_BY_FIFTHS.index(letter), signs)
        return cls(start_s, end_s, root, quality, bass or "1")

    @property
    def label(self) -> str:
        """In Harte's syntax, such as ``A:min7/b3``."""
        inversion = "" if self.bass == "1" else f"/{self.bass}"
        return f"{name_of_fifths(self.root)}:{self.quality}{inversion}"

    @property
    def name(self) -> str:
        """As a musician writes it, such as ``Am7/C``."""
        lowest = name_of_fifths(self.root + fifths_of_degree(self.bass))
        inversion = "" if self.bass == "1" else f"/{lowest}"
        return f"{name_of_fifths(self.root)}{QUALITIES[self.quality][0]}{inversion}"


def fifths_of_degree(degree: str) -> int:
    """How many fifths a degree such as ``b3`` or ``9`` lies above the root."""
    step = (int(degree.lstrip("b#")) - 1) % 7 + 1
    return _fifths(_DEGREES_BY_FIFTHS.index(str(step)), degree)


def _fifths(place: int, signs: str) -> int:
    """From a natural's place on the line of fifths, which starts a fifth down, and its signs."""
    return place - 1 + 7 * (signs.count("#") - signs.count("b"))
