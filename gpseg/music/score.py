"""A written score, as plain data. Time is counted in the ticks of `written_time`."""

from dataclasses import dataclass
from typing import Literal

from gpseg.music.chords import Chord
from gpseg.music.metre import Metre
from gpseg.music.tonality import Tonality, name_of_fifths
from gpseg.music.written_time import CROTCHET, Bar, TempoMark, Tuplet

# A clef with "-8" sounds an octave below its notes.
Clef = Literal["treble", "treble-8", "alto", "tenor", "bass", "bass-8", "percussion"]


@dataclass(frozen=True, slots=True)
class Head:
    """A notehead: a pitch as it is written, or on a drum staff a General MIDI key.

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
    """Where one played note is written. A grace note has no length.

    Attributes:
        part: Its staff, from 1 at the top of the score. Tablature is not counted.
    """

    head: Head
    part: int
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class Lyric:
    """A syllable. One that ``is_extended`` ends its word, and is sung to the next notes too."""

    text: str
    begins_word: bool = True
    ends_word: bool = True
    is_extended: bool = False


@dataclass(frozen=True, slots=True)
class Symbol:
    """A note, a chord or, with no heads, a rest.

    Attributes:
        value: 1 for a semibreve (whole note), 2 for a minim, 4 for a crotchet, and so on.
            0 for the rest of a whole bar.
        tuplet: The bracket that it stands under.
        tied_on: Those of its heads that the voice's next symbol prolongs.
        tied_over: Those that prolong the symbol before.
        stem: Left to the engraver unless another voice sounds in the bar.
        graces: Grace notes that lead into it.
        is_hidden: Whether it is a rest that only fills out a voice, and is not printed.
    """

    start: int
    ticks: int
    value: int
    heads: tuple[Head, ...] = ()
    is_dotted: bool = False
    tuplet: Tuplet | None = None
    tied_on: tuple[Head, ...] = ()
    tied_over: tuple[Head, ...] = ()
    has_fermata: bool = False
    stem: Literal["up", "down"] | None = None
    graces: tuple[Head, ...] = ()
    is_staccato: bool = False
    is_hidden: bool = False
    lyric: Lyric | None = None

    @property
    def struck(self) -> tuple[Head, ...]:
        """The heads that begin here."""
        return tuple(head for head in self.heads if head not in self.tied_over)


@dataclass(frozen=True, slots=True)
class Measure:
    """One bar of one staff.

    Attributes:
        voices: Each fills the bar, or is empty if it is silent there and is not the first.
        octaves: 1 if the notes stand an octave below their pitch, under 8va, and -1 for 8vb.
    """

    clef: Clef
    key: Tonality
    voices: tuple[tuple[Symbol, ...], ...]
    octaves: int = 0

    @property
    def is_silent(self) -> bool:
        return not any(symbol.heads for voice in self.voices for symbol in voice)


@dataclass(frozen=True)
class Fretboard:
    """The pitches of an instrument's open strings, from string 1, and the fret of its capo."""

    strings: tuple[int, ...]
    capo: int = 0

    @property
    def opens(self) -> list[Head]:
        """The open strings as players name them: in flats if one is E flat, or else in sharps."""
        heads = [Head.with_sharps(pitch) for pitch in self.strings]
        if any(head.name == "D#" for head in heads):
            return [Head(head.pitch_midi, head.fifths - 12 * head.alter) for head in heads]
        return heads


@dataclass(frozen=True, slots=True)
class ChordSymbol:
    """A chord's name above a staff. None stands for "N.C.", where the chords stop."""

    start: int
    chord: Chord | None


@dataclass(frozen=True, slots=True)
class Dynamic:
    """A mark of loudness, such as ``mf``."""

    start: int
    level: str


@dataclass(frozen=True)
class WrittenPart:
    """What one player reads.

    Attributes:
        name: Empty if it is not known.
        program: The General MIDI instrument or drum kit that plays it back, from 1.
        staves: One, or a keyboard's two. Each has a measure for every bar of the score.
        fretboard: What its tablature is for, if it has any.
        transposition: By how many semitones it is written above its sound.
        pedal: The ticks at which each press of the sustain pedal begins and ends.
    """

    name: str
    program: int
    staves: tuple[tuple[Measure, ...], ...]
    fretboard: Fretboard | None = None
    transposition: int = 0
    chords: tuple[ChordSymbol, ...] = ()
    dynamics: tuple[Dynamic, ...] = ()
    pedal: tuple[tuple[int, int], ...] = ()

    @property
    def is_drums(self) -> bool:
        return self.staves[0][0].clef == "percussion"


@dataclass(frozen=True)
class Score:
    """Music as it is written.

    Attributes:
        bar_times_s: When each bar begins in the recording, and when the last ends.
        parts: From the top.
        placed: One for each pitched note, in the order in which they were given.
        instructions: What is printed by the first tempo, such as ``Swing``.
    """

    bars: tuple[Bar, ...]
    bar_times_s: tuple[float, ...]
    parts: tuple[WrittenPart, ...]
    placed: tuple[Placed, ...]
    tempos: tuple[TempoMark, ...]
    instructions: tuple[str, ...]

    @property
    def staves(self) -> tuple[tuple[Measure, ...], ...]:
        """Those of all the parts, from the top."""
        return tuple(staff for part in self.parts for staff in part.staves)

    @property
    def metre(self) -> Metre:
        """The opening time signature."""
        return self.bars[0].metre

    @property
    def key(self) -> Tonality:
        """The opening key of the top staff."""
        return self.parts[0].staves[0][0].key

    @property
    def bpm(self) -> float | None:
        """The opening tempo in beats a minute, if there is a beat."""
        return (
            self.tempos[0].crotchets_a_minute * CROTCHET / self.bars[0].beat
            if self.tempos
            else None
        )
