"""Keys, and the names of notes along the line of fifths."""

import re
from dataclasses import dataclass

from gpseg.base.text import shorten

LETTERS_BY_FIFTHS = "FCGDAEB"
MOST_SHARPS = 7
_MINOR_FIFTHS = 3  # a minor key's tonic lies this many fifths above its signature's major tonic


@dataclass(frozen=True)
class Tonality:
    """A key. ``sharps`` counts those of its signature, and is negative for flats."""

    sharps: int = 0
    is_minor: bool = False

    @classmethod
    def on(cls, pitch_class: int, is_minor: bool) -> "Tonality":
        """The key on a tonic, from 0 for C, with at most five sharps or six flats."""
        fifths = 7 * pitch_class  # seven fifths make a semitone, and some octaves
        return cls((fifths - _MINOR_FIFTHS * is_minor + 6) % 12 - 6, is_minor)

    @classmethod
    def parse(cls, text: str) -> "Tonality":
        """Read ``Eb major``, ``C# minor``, ``F#m`` or ``G``. Raises ValueError with the cause."""
        pattern = r"([a-g])[ -]?(#|♯|sharp|b|♭|flat|)[ :_-]*(major|maj|minor|min|m|)"
        found = re.fullmatch(pattern, text.strip(), re.IGNORECASE)
        if not found:
            raise ValueError(f"{shorten(text)!r} is not a key such as 'Eb major' or 'C# minor'")
        letter, sign, mode = found.groups()
        alter = 0 if not sign else 1 if sign.lower() in ("#", "♯", "sharp") else -1
        is_minor = mode == "m" or mode.lower().startswith("min")
        fifths = LETTERS_BY_FIFTHS.index(letter.upper()) - 1 + 7 * alter
        sharps = fifths - _MINOR_FIFTHS * is_minor
        if abs(sharps) > MOST_SHARPS:  # G# major has no signature, and is written as Ab major
            return cls.on(7 * fifths % 12, is_minor)
        return cls(sharps, is_minor)

    @property
    def tonic_fifths(self) -> int:
        """How many fifths the tonic lies above C."""
        return self.sharps + _MINOR_FIFTHS * self.is_minor

    @property
    def tonic(self) -> str:
        """The tonic's name, such as ``Eb``."""
        return name_of_fifths(self.tonic_fifths)

    def __str__(self) -> str:
        return f"{self.tonic} {'minor' if self.is_minor else 'major'}"


def name_of_fifths(fifths: int) -> str:
    """The name of the note so many fifths above C: 6 is ``F#``, and -2 is ``Bb``."""
    alter, letter = divmod(fifths + 1, 7)
    return LETTERS_BY_FIFTHS[letter] + "#" * alter + "b" * -alter
