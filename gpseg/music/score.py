"""A written score, as plain data. Time is counted in the ticks of `written_time`."""

from dataclasses import dataclass
from typing import Literal

from gpseg.music.metre import Metre
from gpseg.music.tonality import Tonality, name_of_fifths
from gpseg.music.written_time import Bar, Tuplet

Clef = Literal["treble", "bass", "treble-8", "bass-8"]  # "-8" sounds an octave below its notes


@dataclass(frozen=True, slots=True)
class Head:
    """A notehead: a pitch as it is written.

    Attributes:
        fifths: Its name, as a count of fifths above C: 6 is F sharp, and -6 is G flat.
        string: From 1 for the highest. None if there are no frets, or the note is out of reach.
        fret: Counted from the capo, if there is one.
    """

    pitch_midi: int
    fifths: int
    string: int | None = None
    fret: int | None = None

    @classmethod
    def with_sharps(cls, pitch_midi: int) -> "Head":
        """A pitch named with no flats, as open strings are."""
        return cls(pitch_midi, (7 * pitch_midi + 1) % 12 - 1)

    @property
    def name(self) -> str:
        """The letter and any accidental, such as ``Gb``."""
        return name_of_fifths(self.fifths)

    @property
    def letter(self) -> str:
        return self.name[0]

    @property
    def alter(self) -> int:
        """How many semitones the letter is raised."""
        return (self.fifths + 1) // 7

    @property
    def octave(self) -> int:
        """The octave of the letter, so that middle C is C4 or B#3."""
        return (self.pitch_midi - self.alter) // 12 - 1

    def __str__(self) -> str:
        return f"{self.name}{self.octave}"


@dataclass(frozen=True, slots=True)
class Placed:
    """Where one played note is written. A grace note has no length. Parts count from 1."""

    head: Head
    part: int
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class Symbol:
    """A note, a chord or, with no heads, a rest.

    Attributes:
        value: 1 for a semibreve (whole note), 2 for a minim, 4 for a crotchet, and so on.
            0 for the rest of a whole bar.
        tuplet: The bracket that it stands under.
        is_tied: Whether the next symbol of the voice prolongs it.
        prolongs: Whether it is tied to the one before.
        stem: Left to the engraver unless another voice sounds with it.
        graces: Grace notes that lead into it.
    """

    start: int
    ticks: int
    value: int
    heads: tuple[Head, ...] = ()
    is_dotted: bool = False
    tuplet: Tuplet | None = None
    is_tied: bool = False
    prolongs: bool = False
    has_fermata: bool = False
    stem: Literal["up", "down"] | None = None
    graces: tuple[Head, ...] = ()


@dataclass(frozen=True, slots=True)
class Measure:
    """One bar of one staff. Each voice fills it. The rests of a second voice are not printed."""

    clef: Clef
    voices: tuple[tuple[Symbol, ...], ...]


@dataclass(frozen=True)
class Fretboard:
    """The pitches of an instrument's open strings, from string 1, and the fret of its capo."""

    strings: tuple[int, ...]
    capo: int = 0


@dataclass(frozen=True)
class Score:
    """Notes as they are written.

    Attributes:
        staves: From the top, one for each part: a measure for each of the ``bars``.
        placed: One for each played note, in the order in which they were given.
        instructions: What is printed by the tempo, such as ``Swing``.
        is_keyboard: Whether the two staves are one player's hands.
        fretboard: What the tablature is for, if there is any.
    """

    bars: tuple[Bar, ...]
    staves: tuple[tuple[Measure, ...], ...]
    placed: tuple[Placed, ...]
    metre: Metre
    key: Tonality
    bpm: float | None
    instructions: tuple[str, ...]
    is_keyboard: bool
    fretboard: Fretboard | None
