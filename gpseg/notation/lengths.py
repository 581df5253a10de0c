"""How long a staff's chords are written, and which notes are held in a second voice.

A chord lasts until the next unless there is a real rest, and a rest begins on a beat. So a player's
articulation is left out, as it is from a printed score.
"""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

import numpy as np

from gpseg.dsp.arrays import Floats, Integers
from gpseg.dsp.roll import Roll
from gpseg.notation.grid import Grid

_INTO_BEAT = 0.3  # of a beat: a note that lasts this far into a beat is written through it
_MOST_COVERED = 48  # chords under one held note
_GRACE_S = 0.15  # the longest grace note
_OVERLAP_S = 0.04  # a grace note has ended by this long after its main note begins
_HELD_SHARE = 0.75  # a held note sounds through this much of the next chord
_RELEASED_SHARE = 0.4  # the other notes of its chord sound through less than this


@dataclass
class Chord:
    """Notes, by their indices, that are written together from tick ``start`` to ``end``."""

    start: int
    end: int
    notes: list[int]
    graces: list[int] = field(default_factory=list)
    stem: Literal["up", "down"] | None = None
    is_staccato: bool = False
    tied: list[int] = field(default_factory=list)  # the notes held over from the chord before


def chords_of(roll: Roll, starts: Integers, releases: Floats, grid: Grid) -> list[Chord]:
    """A staff's notes as one voice, given the ticks at which they are written and released."""
    firsts = np.flatnonzero(np.diff(starts, prepend=-1)).tolist()
    onsets_s, offsets_s, ends = roll.onsets_s.tolist(), roll.offsets_s.tolist(), releases.tolist()
    chords = []
    for first, stop in zip(firsts, [*firsts[1:], len(starts)], strict=True):
        main_s = onsets_s[stop - 1]
        graces = [
            note
            for note in range(first, stop - 1)
            if onsets_s[note] + _OVERLAP_S < main_s
            and offsets_s[note] - _OVERLAP_S < main_s
            and offsets_s[note] - onsets_s[note] < _GRACE_S
        ]
        notes = [note for note in range(first, stop) if note not in graces]
        start = int(starts[first])
        following = int(starts[stop]) if stop < len(starts) else grid.bars[-1].end
        end = _written_end(start, max(ends[note] for note in notes), following, grid)
        chords.append(Chord(start, end, notes, graces))
    return chords


def split_voices(
    chords: list[Chord], pitches: Integers, releases: Floats, grid: Grid
) -> list[Chord]:
    """Take out of ``chords`` the top or bottom notes that are held while the rest move on.

    Returns them as a second voice, and sets the stems of both. None is held over a bar line.
    """
    held: list[Chord] = []
    for number, (chord, following) in enumerate(pairwise(chords)):
        bar = grid.bar_at(chord.start)
        bar_end, half = bar.end, bar.beat // 2
        is_voice_taken = bool(held) and held[-1].end > chord.start
        if is_voice_taken or chord.end != following.start or chord.end >= bar_end:
            continue
        next_ticks = min(following.end, bar_end) - following.start
        through = {note: (releases[note] - following.start) / next_ticks for note in chord.notes}
        staying = [note for note in chord.notes if through[note] >= _HELD_SHARE]
        moving = [note for note in chord.notes if through[note] < _RELEASED_SHARE]
        if not staying or not moving or len(staying) + len(moving) < len(chord.notes):
            continue
        others = pitches[moving + following.notes]
        is_above = pitches[staying].min() > others.max()
        if not is_above and pitches[staying].max() >= others.min():
            continue
        # The notes are held through each chord whose middle they reach, and end on a half beat.
        release, covered = releases[staying].min(), [chord, following]
        for later in chords[number + 2 : number + 2 + _MOST_COVERED]:
            if later.start >= bar_end or release < (later.start + min(later.end, bar_end)) / 2:
                break
            covered.append(later)
        while covered and (bar_end - covered[-1].end) % half and covered[-1].end < bar_end:
            covered.pop()
        if len(covered) < 2 or (bar_end - chord.start) % half:
            continue
        chord.notes = moving
        end = min(covered[-1].end, bar_end)
        held.append(Chord(chord.start, end, staying, stem="up" if is_above else "down"))
        for each in covered:
            each.stem = "down" if is_above else "up"
    return held


def _written_end(start: int, release: float, following: int, grid: Grid) -> int:
    """The tick at which a chord's written value ends: on a beat, or at the following chord."""
    into = _INTO_BEAT * grid.bar_at(release).beat
    end = grid.beat_at(max(release - into, start))[1]
    is_legato = release > max(following - into, end + into / 2)
    return following if is_legato else min(end, following)
