"""The parts that a table or a MIDI file names, as the staves of a score."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gpseg.base.errors import warn
from gpseg.commands.writing.options import MOST_PARTS
from gpseg.dsp.arrays import Integers
from gpseg.dsp.roll import Roll
from gpseg.music.notes import Note
from gpseg.notation.parts import Parts

_KEYBOARDS = frozenset((*range(1, 9), *range(17, 22)))  # General MIDI's pianos and organs


@dataclass(frozen=True, eq=False)
class NamedParts:
    """Two or more parts, from the top of the score.

    Attributes:
        staves: Each note's part, as an index of ``names``.
        programs: The General MIDI instrument of each part that has its own.
    """

    names: tuple[str, ...]
    staves: Integers
    programs: Mapping[str, int]

    @classmethod
    def of(
        cls, notes: Sequence[Note], parts: Sequence[str], programs: Mapping[str, int]
    ) -> "NamedParts | None":
        """From the name of each note's part. None if they make one part, or too many.

        Numbered parts keep their order, and others go from the highest. A note with no part, as
        one added by hand may be, joins the part whose usual pitch is nearest.
        """
        pitches: dict[str, list[int]] = {}
        for note, name in zip(notes, parts, strict=bool(parts)):
            if name:
                pitches.setdefault(name, []).append(note.pitch_midi)
        if len(pitches) > MOST_PARTS:
            message = (
                f"its {len(pitches)} parts are past the limit of {MOST_PARTS}, and were merged"
            )
            warn(message)
        if not 1 < len(pitches) <= MOST_PARTS:
            return None
        usual = {name: float(np.median(own)) for name, own in pitches.items()}
        are_numbered = all(name.isdecimal() for name in usual)
        names = sorted(usual, key=lambda name: float(name) if are_numbered else -usual[name])
        staves = [
            names.index(name or min(names, key=lambda one: abs(usual[one] - note.pitch_midi)))
            for note, name in zip(notes, parts, strict=True)
        ]
        return cls(tuple(names), np.array(staves, np.int64), programs)

    def players(self, program: int) -> list[tuple[str, int]]:
        """Each part's name and instrument. ``program`` plays those that have none of their own."""
        return [(name, self.programs.get(name, program)) for name in self.names]

    def staves_for(self, notes: Sequence[Note], programs: Sequence[int]) -> Parts:
        """A staff a part. Two parts for a keyboard are its hands, if either has chords."""
        roll = Roll.of(notes)
        attacks = set(zip(roll.chords().tolist(), self.staves.tolist(), strict=True))
        has_chords = len(attacks) < len(roll)  # some notes of one part begin together
        are_hands = len(programs) == 2 and set(programs) <= _KEYBOARDS and has_chords
        return Parts(self.staves, len(self.names), is_keyboard=are_hands)
