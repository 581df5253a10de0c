"""The parts of a piece: who plays which notes, and on what."""

from dataclasses import dataclass

LEAD, BASS, OTHER, DRUMS = "lead", "bass", "other", "drums"  # the names of a band's parts


@dataclass(frozen=True)
class Part:
    """One player's part. Notes, drum hits and the pedal refer to it by its name.

    Attributes:
        program: The General MIDI instrument or drum kit, from 1. None leaves it to the config.
        strings: The MIDI numbers of a fretted instrument's open strings, from string 1.
        capo: The fret of its capo, or 0.
        is_drums: Whether it has drum hits in place of notes.
    """

    name: str = ""
    program: int | None = None
    strings: tuple[int, ...] | None = None
    capo: int = 0
    is_drums: bool = False


@dataclass(frozen=True, slots=True)
class Pedal:
    """A stretch of time for which a part's sustain pedal is down."""

    start_s: float
    end_s: float
    part: str = ""
