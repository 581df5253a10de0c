"""The parts of a score: their names and order, their staves, and which notes go on each."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gpseg.dsp.arrays import Integers
from gpseg.dsp.roll import Roll
from gpseg.music.drums import Hit
from gpseg.music.instruments import (
    KEYBOARDS,
    ONE_NOTE_PROGRAMS,
    PIANO,
    VIOLA,
    instrument_name,
    score_order,
)
from gpseg.music.notes import Note
from gpseg.music.parts import OTHER, Part
from gpseg.music.score import Fretboard
from gpseg.notation.hands import share_hands
from gpseg.notation.lines import follow_lines
from gpseg.notation.tunings import fretboard_of

_MOST_LINES = 6  # a thicker texture is written on two staves, unless a number of parts is given
_MELODY_VOICES = 1.2  # the mean number of notes at once, below which there is only a melody
_CHORD_VOICES = 2.0  # the mean number from which there are chords to name
_STAFF_SEMITONES = 31  # the widest range that one staff holds
_SETTLED_S = 0.1  # notes are counted this long after each onset, when the last have died away
_REACH_SEMITONES, _MOST_BEYOND_REACH = 16, 0.1  # a part with more wider chords is not one hand

# What tracks are called, in the languages of scores.
_PIANO = re.compile(r"piano|klavier|\bpno\b|\bpf\b", re.IGNORECASE)
_VIOLA = re.compile(r"\b(violas?|vla|bratschen?)\b", re.IGNORECASE)
_TUNE = re.compile(r"^(lead|melo|melod(y|ie|ia)|tune)$|vocal", re.IGNORECASE)
_HAND = re.compile(
    r"\b(right|left|upper|lower|treble|rechts|links|hand|[rl]\.?h|[rl])\b\.?", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class Desk:
    """What one player reads, before it is written out.

    Attributes:
        name: As it is printed. Empty if it is not known.
        program: The General MIDI instrument that plays it back.
        staves: The indices of the notes on each staff, from the top. A drum kit has none.
        instrument: The program whose clefs it reads, or None for those that suit its range.
        is_tune: Whether it is a song's tune.
        is_line: Whether it is one of several lines that were drawn from one part.
        transposition: By how many semitones it is written above its sound.
    """

    name: str
    program: int
    staves: tuple[Integers, ...] = ()
    instrument: int | None = None
    fretboard: Fretboard | None = None
    is_tune: bool = False
    is_line: bool = False
    transposition: int = 0
    hits: Sequence[Hit] = ()


def desks_of(
    notes: Sequence[Note], parts: Sequence[Part], numbers: Sequence[int], lines: int | None = None
) -> list[Desk]:
    """The pitched parts of a score, from the top.

    Args:
        notes: In order of onset.
        parts: Who plays them. Each has a program.
        numbers: Each note's part, as an index of ``parts``.
        lines: How many staves were asked for. Then each is one line, whatever its instrument.
    """
    if len(parts) == 1:
        return _alone(notes, parts[0], lines)
    roll, owners = Roll.of(notes), np.array(numbers)
    members = [(part, np.flatnonzero(owners == number)) for number, part in enumerate(parts)]
    is_chosen = any(part.program != PIANO for part in parts)
    desks = [
        _hands(*group) if len(group) > 1 else _desk(notes, *group[0], may_divide=not lines)
        for group in _with_hands_joined(roll, members)
    ]
    return _named(_in_order(desks, notes), is_chosen)


def on_frets(notes: Sequence[Note], desks: Sequence[Desk], fretted: Part) -> list[Desk]:
    """The same music for a fretted instrument: one for each desk, or one for all a part's lines."""
    groups = [desks] if desks[0].is_line else [[desk] for desk in desks]
    chosen = [np.sort(np.concatenate([s for desk in own for s in desk.staves])) for own in groups]
    return [
        _desk(notes, replace(fretted, name="" if own[0].is_line else own[0].name), indices, False)
        for own, indices in zip(groups, chosen, strict=True)
    ]


def is_song(notes: Sequence[Note], desks: Sequence[Desk]) -> bool:
    """Whether players would want chord symbols: for an accompanied tune, or a guitar's chords."""
    if len(desks) > 1 and desks[0].is_tune:
        return True
    roll = Roll.of(notes)
    fretted = (roll[desk.staves[0]] for desk in desks if desk.fretboard)
    return any(len(own) and _polyphony(own).mean() >= _CHORD_VOICES for own in fretted)


def _alone(notes: Sequence[Note], part: Part, lines: int | None) -> list[Desk]:
    """The desks of a piece with one part. Winds, strings and voices get one for each line."""
    desk = _desk(notes, part, np.arange(len(notes)), may_divide=False)
    if not lines and notes and desk.program in ONE_NOTE_PROGRAMS and not desk.fretboard:
        usual = round(np.quantile(_polyphony(Roll.of(notes)), 0.6))
        lines = 1 if desk.is_tune else usual if usual <= _MOST_LINES else None
    if lines and lines > 1:
        found = follow_lines(notes, lines)
        return [
            Desk(f"Part {line + 1}", desk.program, (np.flatnonzero(found == line),), is_line=True)
            for line in range(lines)
        ]
    desk = _desk(notes, part, np.arange(len(notes)), may_divide=not lines)
    # A file's only track is often named after the piece, and then its notes name no part.
    is_named = part.name != OTHER and any(note.part for note in notes)
    unnamed = replace(desk, name="")
    return [
        replace(desk, name=_name(desk if is_named else unnamed, bool(_PIANO.search(part.name))))
    ]


def _desk(notes: Sequence[Note], part: Part, chosen: Integers, may_divide: bool) -> Desk:
    """One part on one staff or, if it is a piano or needs them, on two."""
    own, program = [notes[at] for at in chosen.tolist()], part.program or PIANO
    roll, instrument = Roll.of(own), VIOLA if _VIOLA.search(part.name) else program
    desk = Desk(part.name, program, (chosen,), instrument, is_tune=bool(_TUNE.search(part.name)))
    if fretboard := fretboard_of(part, roll):
        return replace(desk, fretboard=fretboard)
    if not may_divide or not own or desk.is_tune:
        return desk
    low, high = np.quantile(roll.pitches, (0.02, 0.98))
    is_wide, has_chords = high - low > _STAFF_SEMITONES, _polyphony(roll).mean() >= _MELODY_VOICES
    is_piano = _PIANO.search(part.name) or (program in KEYBOARDS and (has_chords or is_wide))
    if not is_piano and not (is_wide and has_chords):
        return desk
    hands = share_hands(Roll.of_keys(own))
    return replace(desk, staves=(chosen[hands == 0], chosen[hands == 1]))


Member = tuple[Part, Integers]  # a part, and the indices of its notes


def _with_hands_joined(roll: Roll, members: Sequence[Member]) -> Iterator[Sequence[Member]]:
    """Each part alone, or two together where they are the hands of one keyboard.

    Such parts have one program, and one name but for a number or a word for the hand.
    """
    by_program = defaultdict(list)
    for member in members:
        by_program[member[0].program].append(member)
    for program, alike in by_program.items():
        by_name = defaultdict(list)
        for member in alike:
            by_name[_stem(member[0].name).casefold()].append(member)
        for group in [alike] if len(alike) == 2 and "" in by_name else by_name.values():
            if len(group) == 2 and program in KEYBOARDS and _are_hands(roll, group):
                yield group
            else:
                yield from ([member] for member in group)


def _are_hands(roll: Roll, pair: Sequence[Member]) -> bool:
    """Whether two parts are named as a piano's or have chords, and neither needs both hands."""
    is_named = all(_PIANO.search(part.name) or _HAND.search(part.name) for part, _ in pair)
    spans = [_spans(roll[chosen]) for _, chosen in pair]
    is_in_reach = all(np.mean(own > _REACH_SEMITONES) <= _MOST_BEYOND_REACH for own in spans)
    is_numbered = all(part.name.isdecimal() for part, _ in pair)
    return (is_named or any(own.any() for own in spans)) and (is_in_reach or is_numbered)


def _hands(right: Member, left: Member) -> Desk:
    name = _stem(right[0].name) or _stem(left[0].name)
    return Desk(name, right[0].program or PIANO, (right[1], left[1]))


def _stem(name: str) -> str:
    """A name without its number or its word for a hand."""
    return re.sub(r" (I{1,3}|IV)$", "", " ".join(_HAND.sub("", name).split())).rstrip(
        "0123456789 .,:-()"
    )


def _name(desk: Desk, is_chosen: bool) -> str:
    """The desk's own name, or for a mere number its instrument's, if that is known.

    Whatever names no program is played by the first, the piano. So that one counts only where
    there is a sign that it ``is_chosen``, and the part has two staves.
    """
    if desk.name and not desk.name.isdecimal():
        return desk.name
    is_known = desk.program != PIANO or (is_chosen and len(desk.staves) == 2)
    return instrument_name(desk.program) if is_known else ""


def _named(desks: Sequence[Desk], is_chosen: bool) -> list[Desk]:
    """Desks with their `_name`s, numbered where several would have the same or none."""
    names = [_name(desk, is_chosen) for desk in desks]
    named = []
    for at, (desk, name) in enumerate(zip(desks, names, strict=True)):
        if name and names.count(name) > 1:
            name = f"{name} {names[: at + 1].count(name)}"
        named.append(replace(desk, name=name or f"Part {at + 1}" * (len(desks) > 1)))
    return named


def _in_order(desks: Sequence[Desk], notes: Sequence[Note]) -> list[Desk]:
    """Score order, under the tune and whatever else has words. A first violin precedes a second."""
    stems = [_stem(desk.name) for desk in desks]

    def place(desk: Desk) -> tuple[bool, int, int, int, str]:
        is_sung = len(desk.staves) == 1 and any(notes[at].syllable for at in desk.staves[0])
        number = re.sub(r"\d+", lambda digits: digits[0].zfill(3), desk.name)
        first = stems.index(_stem(desk.name))
        return (
            not (desk.is_tune or is_sung),
            score_order(desk.program),
            len(desk.staves),
            first,
            number,
        )

    return sorted(desks, key=place)


def _polyphony(roll: Roll) -> Integers:
    """How many notes sound at each chord."""
    return np.maximum(roll.polyphony(roll.chord_times_s(roll.chords()) + _SETTLED_S), 1)


def _spans(roll: Roll) -> Integers:
    """The semitones from the bottom of each chord to its top."""
    firsts = np.flatnonzero(np.diff(roll.chords(), prepend=-1))
    return np.maximum.reduceat(roll.pitches, firsts) - np.minimum.reduceat(roll.pitches, firsts)
