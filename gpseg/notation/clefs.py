"""The clef of each bar of a staff, and where a keyboard's notes are written an octave off."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpseg.dsp.viterbi import cheapest_path
from gpseg.music.instruments import GUITAR_TOP, VIOLA, VOICES
from gpseg.music.score import Clef
from gpseg.notation.parts import Desk


class Register(NamedTuple):
    """A clef, and by how many octaves the notes sound above where they stand: 1 under 8va."""

    clef: Clef
    octaves: int = 0


HANDS = (
    (Register("treble"), Register("bass"), Register("treble", 1)),
    (Register("bass"), Register("treble"), Register("bass", -1), Register("treble", 1)),
)

# The pitches that each clef shows with few ledger lines.
_EASY: dict[Clef, tuple[int, int]] = {
    "treble": (57, 86), "treble-8": (45, 71), "alto": (48, 79), "tenor": (48, 72),
    "bass": (36, 66), "bass-8": (24, 55),
}  # fmt: skip
# The clefs of the instruments that always read the same ones, by General MIDI program.
_OWN_CLEFS: dict[int, tuple[Clef, ...]] = {
    VIOLA: ("alto", "treble"),
    43: ("bass", "tenor", "treble"),  # cello
    44: ("bass-8",),  # double bass
    **dict.fromkeys((58, 71), ("bass", "tenor")),  # trombone and bassoon
    **dict.fromkeys((48, 59), ("bass",)),  # timpani and tuba
}
_LOWEST_TUNE = 50  # a tune that lies mostly below this pitch is left in the bass clef
_LOWEST_WIND = 52  # the clarinet's lowest written note
_VIOLIN_BOTTOM = 55  # a fretted instrument with no string below this reads the treble clef

# Costs are in semitones beyond the easy pitches, and were set by trial.
_CHANGE_COST, _SHIFT_COST = 30.0, 10.0  # of a change of clef, and of an 8va's start or end
_OTHER_COST = 4.0  # of each bar that is not in the staff's first register; twice under 8va
_STEEP = 3  # each of a note's semitones counts once more for every so many that it is out
_MARGIN = 4  # semitones: a part's first clef should leave this much of the easy pitches to spare
_HANDICAP = 0.3  # of each note, for each place down a list of clefs


def registers_of(pitches: Sequence[int], desk: Desk) -> tuple[Register, ...]:
    """Those that a part of one staff may use, with the preferred one first.

    A song's tune reads the treble clef, at pitch or an octave down, unless it is very low.
    """
    program, is_tune = desk.instrument, desk.is_tune
    if desk.transposition and min(pitches, default=_LOWEST_WIND) >= _LOWEST_WIND:
        return (Register("treble"),)
    if fretboard := desk.fretboard:
        is_high = min(fretboard.strings) >= _VIOLIN_BOTTOM
        is_low = max(fretboard.strings) < GUITAR_TOP
        return (Register("treble" if is_high else "bass-8" if is_low else "treble-8"),)
    if program in _OWN_CLEFS:
        return tuple(map(Register, _OWN_CLEFS[program]))
    clefs: Sequence[Clef] = ("treble", "bass", "bass-8")
    if is_tune and pitches and np.median(pitches) >= _LOWEST_TUNE:
        clefs = ("treble", "treble-8")
    elif program in VOICES:
        clefs = ("treble", "bass", "treble-8")
    costs = [
        _ledger_cost(pitches, Register(clef), _MARGIN) + _HANDICAP * place * len(pitches)
        for place, clef in enumerate(clefs)
    ]
    best = clefs[int(np.argmin(costs))]
    if is_tune or program in VOICES or best == "bass-8":
        return (Register(best),)
    return HANDS[best == "bass"]


def choose_registers(
    bars: Sequence[Sequence[int]], registers: Sequence[Register]
) -> list[Register]:
    """The register of each bar, given its pitches: few ledger lines, and few changes."""
    if len(registers) == 1:
        return [registers[0]] * len(bars)
    costs = np.array(
        [[_ledger_cost(pitches, each) for each in registers] for pitches in bars], float
    )
    is_shifted = np.array([each.octaves != 0 for each in registers])
    costs[:, 1:] += _OTHER_COST * (1 + is_shifted[1:])
    costs[np.outer([not pitches for pitches in bars], is_shifted)] = np.inf
    moves = [
        [
            _CHANGE_COST * (a.clef != b.clef) + _SHIFT_COST * (a.octaves != b.octaves)
            for b in registers
        ]
        for a in registers
    ]
    costs[0] += np.array(moves[0]) / 2
    costs[-1] += _SHIFT_COST * is_shifted
    return [registers[state] for state in cheapest_path(costs, np.array(moves))]


def _ledger_cost(pitches: Sequence[int], register: Register, margin: int = 0) -> int:
    lowest, highest = (pitch + 12 * register.octaves for pitch in _EASY[register.clef])
    beyond = (max(lowest + margin - pitch, pitch + margin - highest, 0) for pitch in pitches)
    return sum(semitones + semitones**2 // _STEEP for semitones in beyond)
