"""Time signatures."""

import re
from dataclasses import dataclass

from gpseg.base.text import shorten

MOST_BEATS = 15  # in a bar
MOST_STATED_BEATS = 255  # in a bar of a MIDI file


@dataclass(frozen=True)
class Metre:
    """A time signature. In 6/8, 9/8 and 12/8 a beat is three of the lower number's notes."""

    numerator: int = 4
    denominator: int = 4

    @classmethod
    def parse(cls, text: str) -> "Metre":
        """Read a signature that gpseg can count in, such as ``6/8``. Raises ValueError if not."""
        found = re.fullmatch(r"\s*([2-9]|1[0-5])\s*/\s*(2|4|8|16)\s*", text)
        if not found:
            raise ValueError(
                f"{shorten(text)!r} is not a time signature such as 3/4 or 6/8, "
                "with 2 to 15 over 2, 4, 8 or 16"
            )
        return cls(int(found[1]), int(found[2]))

    @classmethod
    def parse_any(cls, text: str) -> "Metre":
        """Read any signature that a MIDI file can state, such as the ``29/32`` of one odd bar."""
        found = re.fullmatch(r"([1-9]\d{0,2})/(1|2|4|8|16|32|64|128)", text)
        if not found or int(found[1]) > MOST_STATED_BEATS:
            raise ValueError(f"{shorten(text)!r} is not a time signature such as 3/4 or 29/32")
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
