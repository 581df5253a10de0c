"""One staff's notes as voices: chords that follow each other without overlap.

Notes that start and end together are a chord. Each passage gets as many voices as it has chords at
once, and the search that follows melodic lines shares the chords among them. It prefers small
steps, few rests and no crossing, as Kilian and Hoos (2002) and Chew and Wu (2004) do.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress, pairwise
from typing import Literal

import numpy as np

from gpseg.dsp.arrays import Floats, Integers, Mask
from gpseg.dsp.roll import Roll
from gpseg.music.written_time import CROTCHET
from gpseg.notation.grid import Grid
from gpseg.notation.lengths import legato_ends, likeliest_ends
from gpseg.notation.lines import cheapest_lines

# How played notes are written: in one voice with no articulation, in one with it, or in several.
Texture = Literal["legato", "melody", "polyphony"]

MOST_VOICES = 4  # that notation programs allow on a staff
MOST_PLAYED_VOICES = 2

_GRACE_S = 0.15  # the longest grace note
_OVERLAP_S = 0.04  # a grace note has ended by this long after its main note begins

# The costs of giving a chord to a voice were set by trial.
_LEAP_COST = 0.25  # for each semitone from the voice's last chord, up to an octave
_ENTRY_COSTS = (1.5, 2.5)  # of entering after a rest: on a beat, and off one
_LOWER_COSTS = (0.2, 2.5)  # of each voice further from the first: while that sounds, and rests
_CROSSING_COST = 6.0
_OVERLAP_COST = 100.0  # of a voice that is still sounding, and as much again for each crotchet


@dataclass
class Chord:
    """Notes, by their indices, that are written together from tick ``start`` to ``end``."""

    start: int
    end: int
    notes: list[int]
    graces: list[int] = field(default_factory=list)
    is_staccato: bool = False
    tied: list[int] = field(default_factory=list)  # the notes held over from the chord before


def voices_of(
    roll: Roll,
    pedalled_s: Floats,
    starts: Integers,
    grid: Grid,
    texture: Texture,
    exact_ends: Integers | None = None,
) -> list[list[Chord]]:
    """The voices of a staff, from the top, given the tick at which each note starts.

    The ``roll``'s notes end as their keys rise, and the pedal holds each for ``pedalled_s`` more.
    With ``exact_ends`` every note keeps its length, whatever the ``texture``.
    """
    if not len(roll):
        return [[]]
    is_grace = _are_graces(roll, starts)
    mains, is_staccato = np.flatnonzero(~is_grace), np.zeros(len(roll), bool)
    ends = starts.copy() if exact_ends is None else exact_ends
    if exact_ends is None and texture == "legato":
        ends[mains] = legato_ends(roll[mains], starts[mains], grid)
    elif exact_ends is None:
        ends[mains], is_staccato[mains] = likeliest_ends(
            roll[mains], starts[mains], grid, pedalled_s[mains]
        )
    spans = defaultdict(list)
    for note in mains[np.lexsort((-roll.pitches[mains], starts[mains]))].tolist():
        spans[starts.item(note), ends.item(note)].append(note)
    chords = [Chord(*span, own, is_staccato=all(is_staccato[own])) for span, own in spans.items()]

    most = MOST_PLAYED_VOICES if texture == "polyphony" else 1
    shared = _share(chords, roll.pitches, grid, most if exact_ends is None else MOST_VOICES)
    voices = [_cut(own) if exact_ends is None else _tied(own, roll.pitches) for own in shared]
    _attach_graces(np.flatnonzero(is_grace), starts, roll.pitches, voices)
    return voices


def _are_graces(roll: Roll, starts: Integers) -> Mask:
    """Which notes end before the last of their chord begins, or are struck again within it."""
    _, chords = np.unique(starts, return_inverse=True)
    _, keys = np.unique(128 * chords + roll.pitches, return_inverse=True)
    latest_s = np.full((2, len(roll)), -np.inf)
    np.maximum.at(latest_s[0], chords, roll.onsets_s)
    np.maximum.at(latest_s[1], keys, roll.onsets_s)
    main_s, again_s = latest_s[0, chords], latest_s[1, keys]
    is_before = np.maximum(roll.onsets_s + _OVERLAP_S, roll.offsets_s - _OVERLAP_S) < main_s
    return (is_before & (roll.durations_s < _GRACE_S)) | (roll.onsets_s < again_s)


def _attach_graces(
    graces: Integers, starts: Integers, pitches: Integers, voices: Sequence[Sequence[Chord]]
) -> None:
    """Give each grace note to the chord that starts with it and has the nearest pitch."""
    by_start = defaultdict(list)
    for chord in (chord for voice in voices for chord in voice):
        if len(chord.tied) < len(chord.notes):
            by_start[chord.start].append(chord)
    for note in graces.tolist():
        chords = by_start[starts.item(note)]
        steps = [abs(pitches[chord.notes] - pitches[note]).min() for chord in chords]
        chords[np.argmin(steps)].graces.append(note)


def _share(chords: Sequence[Chord], pitches: Integers, grid: Grid, most: int) -> list[list[Chord]]:
    """The chords of each voice. They overlap only where there are more than ``most`` at once."""
    starts, ends = np.array([(chord.start, chord.end) for chord in chords]).T
    heights = np.array([(pitches[c.notes[0]] + pitches[c.notes[-1]]) / 2 for c in chords])
    at_once = np.arange(1, len(chords) + 1) - np.searchsorted(np.sort(ends), starts, "right")
    bars = np.searchsorted([bar.start for bar in grid.bars], starts, "right")
    entries = np.where(np.isin(starts, grid.beats), *_ENTRY_COSTS)
    # A passage begins with any bar whose first chord finds every voice free.
    firsts = np.flatnonzero((np.diff(bars, prepend=-1) > 0) & (at_once == 1)).tolist()
    numbers = np.zeros(len(chords), np.int64)
    for own in map(slice, firsts, [*firsts[1:], len(chords)]):
        if (count := min(at_once[own].max(), most)) > 1:
            numbers[own] = _search(starts[own], ends[own], heights[own], entries[own], count)
    return [list(compress(chords, numbers == n)) for n in range(numbers.max() + 1)]


def _search(
    starts: Integers, ends: Integers, heights: Floats, entries: Floats, count: int
) -> list[int]:
    """The voice of each of a passage's chords."""
    last_ends, last_heights = np.append(ends, starts[0]), np.append(heights, np.nan)
    is_higher = np.triu(np.ones((count, count)), 1)

    def costs(chord: int, lasts: Integers) -> Floats:
        leaps, overlaps = heights[chord] - last_heights[lasts], last_ends[lasts] - starts[chord]
        is_busy = overlaps > 0
        crossings = (is_busy & (leaps > 0)) @ is_higher + (is_busy & (leaps < 0)) @ is_higher.T
        return (
            _LEAP_COST * np.fmin(abs(leaps), 12)
            + entries[chord] * (overlaps < 0)
            + np.where(is_busy[:, :1], *_LOWER_COSTS) * np.arange(count)
            + _CROSSING_COST * crossings
            + _OVERLAP_COST * is_busy * (1 + overlaps / CROTCHET)
        )

    return cheapest_lines(len(starts), count, costs)


def _cut(chords: Sequence[Chord]) -> list[Chord]:
    """A voice in which chords that start together are one, and each ends by the next."""
    voice = list(chords[:1])
    for chord in chords[1:]:
        last = voice[-1]
        if chord.start == last.start:
            last.notes, last.end = last.notes + chord.notes, max(last.end, chord.end)
            last.is_staccato &= chord.is_staccato
        else:
            last.end = min(last.end, chord.start)
            voice.append(chord)
    return voice


def _tied(chords: Sequence[Chord], pitches: Integers) -> list[Chord]:
    """A voice in which the notes of overlapping chords are tied on, until their key is restruck."""
    struck: dict[int, list[tuple[int, int]]] = defaultdict(list)  # each note, and its end
    for chord in chords:
        struck[chord.start] += ((note, chord.end) for note in chord.notes)
    voice, held = [], list[tuple[int, int]]()
    for start, end in pairwise(sorted({*struck, *(chord.end for chord in chords)})):
        keys = {pitches[note] for note, _ in struck[start]}
        held = [
            (note, until) for note, until in held if until > start and pitches[note] not in keys
        ]
        tied = [note for note, _ in held]
        if held := held + struck[start]:
            voice.append(Chord(start, end, [note for note, _ in held], tied=tied))
    return voice
