"""Metre, beats and key: the plain data that the rhythm and notation jobs share."""

import re
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from gpseg.spelling import shorten

LETTERS_BY_FIFTHS = "FCGDAEB"
MOST_SHARPS = 7
MOST_BEATS = 15  # in a bar
STRAIGHT = 0.5  # where in the beat an off-beat quaver falls, with no swing
_MINOR_FIFTHS = 3  # a minor key's tonic lies this many fifths above its signature's major tonic


@dataclass(frozen=True)
class Metre:
    """A time signature. In 6/8, 9/8 and 12/8 a beat is three of the lower number's notes."""

    numerator: int = 4
    denominator: int = 4

    @classmethod
    def parse(cls, text: str) -> "Metre":
        """Read ``3/4`` or ``6/8``. Raises ValueError with the cause."""
        found = re.fullmatch(r"\s*([2-9]|1[0-5])\s*/\s*(2|4|8|16)\s*", text)
        if not found:
            raise ValueError(
                f"{shorten(text)!r} is not a time signature such as 3/4 or 6/8, "
                "with 2 to 15 over 2, 4, 8 or 16"
            )
        return cls(int(found[1]), int(found[2]))

    @property
    def is_compound(self) -> bool:
        """Whether a beat divides in three."""
        return self.numerator > 3 and self.numerator % 3 == 0

    @property
    def beats(self) -> int:
        """How many beats a bar has."""
        return self.numerator // 3 if self.is_compound else self.numerator

    @property
    def quarters_per_beat(self) -> float:
        """A beat's length in quarter notes (crotchets)."""
        return (12 if self.is_compound else 4) / self.denominator

    def of_bar(self, beats: int) -> "Metre":
        """The time signature of an odd bar, which has ``beats`` of this metre's beats."""
        return Metre(beats * self.numerator // self.beats, self.denominator)

    def __str__(self) -> str:
        return f"{self.numerator}/{self.denominator}"


@dataclass(frozen=True)
class Beats:
    """The beats of a piece.

    Attributes:
        times_s: When each falls, in rising order.
        positions: Each beat's place in its bar, from 1.
        metre: The time signature of most bars.
        swing: Where in the beat an off-beat quaver falls: 0.5 if straight, about 0.67 if swung.
        is_clear: False if the notes keep to these beats little better than chance would.
    """

    times_s: tuple[float, ...] = ()
    positions: tuple[int, ...] = ()
    metre: Metre = Metre()
    swing: float = STRAIGHT
    is_clear: bool = False

    @property
    def bpm(self) -> float | None:
        """The median tempo in beats a minute, or None if there are not two beats."""
        intervals_s = [later - earlier for earlier, later in pairwise(self.times_s)]
        return 60 / median(intervals_s) if intervals_s else None

    @property
    def bars(self) -> list[int]:
        """The number of each beat's bar. The first whole bar is 1, so that an upbeat is in 0."""
        numbers, bar = [], 0
        for position in self.positions:
            bar += position == 1
            numbers.append(bar)
        return numbers

    def __str__(self) -> str:
        if not self.bpm:
            return "no beat"
        found = f"{self.bpm:.0f} bpm in {self.metre}"
        if self.swing != STRAIGHT:
            found += " with swing"
        return found if self.is_clear else f"no clear beat (barred at {found})"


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
