"""Written time: bars, note values, tuplets and tempo marks, as plain data.

It is counted in whole ticks, `CROTCHET` to a crotchet (quarter note), whatever the metre.
"""

from dataclasses import dataclass

from gpseg.music.metre import Metre

CROTCHET = 32 * 9 * 5 * 7  # ticks, so that a 128th note divides in 3, 5, 7 or 9
SEMIBREVE, QUAVER, SEMIQUAVER = 4 * CROTCHET, CROTCHET // 2, CROTCHET // 4
FINEST = SEMIBREVE // 128  # any multiple of this can be written without a tuplet


def ticks_of(metre: Metre) -> int:
    """The length of a whole bar."""
    return SEMIBREVE * metre.numerator // metre.denominator


@dataclass(frozen=True, slots=True)
class Bar:
    """A written bar, from tick ``start`` to ``end``.

    Attributes:
        number: As in the table of beats: the first whole bar is 1, so that an upbeat is 0.
        missing: How many ticks an upbeat lacks at its start. Any other bar fills its metre.
    """

    number: int
    start: int
    end: int
    metre: Metre
    missing: int = 0

    @property
    def is_upbeat(self) -> bool:
        return self.missing > 0

    @property
    def downbeat(self) -> int:
        """The tick of its first beat, which for an upbeat lies before its start."""
        return self.start - self.missing

    @property
    def beat(self) -> int:
        """The length of a beat."""
        return ticks_of(self.metre) // self.metre.beats

    @property
    def beats(self) -> tuple[int, ...]:
        """The ticks of the beats that it holds."""
        return tuple(range(self.start + -self.missing % self.beat, self.end, self.beat))

    @property
    def groups(self) -> tuple[int, ...]:
        """The edges, from its start to its end, of the stretches in which notes are beamed.

        These are its beats, unless they are short: 3/8 is one group, 7/8 is 2 + 2 + 3, and 29/32
        goes in crotchets.
        """
        if self.metre.is_compound or self.beat >= CROTCHET:
            edges = range(self.downbeat, self.end, self.beat)
        else:
            edges = range(self.downbeat, self.end - QUAVER, CROTCHET)
        return (self.start, *(edge for edge in edges if edge > self.start), self.end)


@dataclass(frozen=True, slots=True)
class Tuplet:
    """A bracket from tick ``start`` to ``end``, over ``actual`` notes in the time of ``normal``.

    Attributes:
        value: That of the notes which it counts: 8 for a triplet of quavers.
    """

    start: int
    end: int
    actual: int
    normal: int
    value: int


@dataclass(frozen=True, slots=True)
class NoteValue:
    """The shape of one note or rest.

    Attributes:
        value: 1 for a semibreve (whole note), 2 for a minim, 4 for a crotchet, and so on.
        span: Which of a voice's sounding spans it is part of, or None for a rest.
    """

    start: int
    ticks: int
    value: int
    is_dotted: bool = False
    tuplet: Tuplet | None = None
    span: int | None = None


@dataclass(frozen=True, slots=True)
class TempoMark:
    """A metronome mark, at the start of a bar."""

    tick: int
    crotchets_a_minute: float
