"""Revising a merged parse by local search, as the end of thesis 3.2.3 proposes.

Merging decides early, on little sound. Here whole notes are changed and boundaries are moved, and
every step lowers the same energy.
"""

from collections.abc import Iterator, Sequence

from gpseg.base import progress
from gpseg.poly.binding.chords import Chord, Stretch
from gpseg.poly.binding.merging import LONGEST, Search, Segment, chord_at, note_end

_SLIPS = (-19, -12, -1, 1, 12, 19)  # semitones by which a pitch is apt to be wrong
_REACH = 3  # how many segments a note may gain or lose at an end in one step
_SHIFTS = (320, 160, 80)  # samples by which a boundary is moved, in turn
_SHORTEST = 240  # samples: no move leaves less of a segment
_WORTHWHILE = 1e-3  # savings below this are rounding

Edit = tuple[int, list[Chord]]  # the first segment, and new chords from there on


def revise(search: Search[Stretch], segments: Sequence[Segment]) -> list[Segment]:
    """Move the boundaries, edit the notes, and move the boundaries again, in one sweep each."""
    revised = list(segments)
    _move_boundaries(search, revised)
    for i in progress.track(range(len(revised)), len(revised)):
        _refit_chord(search, revised, i)
        for pitch in sorted(revised[i].chord - chord_at(revised, i - 1)):
            _edit_note(search, revised, i, pitch)
    _move_boundaries(search, revised)
    return revised


def _refit_chord(search: Search[Stretch], segments: list[Segment], i: int) -> None:
    """Fit a segment's chord again, since its neighbours have changed."""
    old, around = segments[i], (chord_at(segments, i - 1), chord_at(segments, i + 1))
    new = search.fit(old.start, old.stop, *around, len(old.pitches))
    _apply_best(search, segments, [(i, [new])])


def _edit_note(search: Search[Stretch], segments: list[Segment], i: int, pitch: int) -> None:
    """Make the best of the `_edits` of the note that starts in segment ``i``, if any helps."""
    trials = []
    for first, chords in _edits(segments, i, pitch, search.pitch_count):
        if chords and max(map(len, chords)) <= search.polyphony:
            pairs = zip(segments[first : first + len(chords)], chords, strict=True)
            trials.append((first, [search.segment(s.start, s.stop, chord) for s, chord in pairs]))
    _apply_best(search, segments, trials)


def _edits(segments: Sequence[Segment], first: int, pitch: int, pitch_count: int) -> Iterator[Edit]:
    """Ways to delete, transpose, shorten or lengthen one note."""
    stop, note = note_end(segments, first, pitch), {pitch}
    without = [segment.chord - note for segment in segments[first:stop]]
    yield first, without
    for slip in _SLIPS:
        if 0 <= pitch + slip < pitch_count:
            yield first, [chord | {pitch + slip} for chord in without]
    for count in range(1, _REACH + 1):
        if count < len(without):
            yield first, without[:count]
            yield stop - count, without[-count:]
        if count <= first:
            yield first - count, [s.chord | note for s in segments[first - count : first]]
        yield stop, [s.chord | note for s in segments[stop : stop + count]]


def _move_boundaries(search: Search[Stretch], segments: list[Segment]) -> None:
    for i in progress.track(range(len(segments) - 1), len(segments) - 1):
        left, right = segments[i : i + 2]
        if left.stop not in search.attacks and left.pitches != right.pitches:
            _move_boundary(search, segments, i)


def _move_boundary(search: Search[Stretch], segments: list[Segment], i: int) -> None:
    """Shift the end of a segment by ever smaller steps."""
    for shift in _SHIFTS:
        left, right = segments[i : i + 2]
        trials = []
        for edge in (left.stop - shift, left.stop + shift):
            if all(_SHORTEST <= n <= LONGEST for n in (edge - left.start, right.stop - edge)):
                earlier = search.segment(left.start, edge, left.chord)
                trials.append((i, [earlier, search.segment(edge, right.stop, right.chord)]))
        _apply_best(search, segments, trials)


def _apply_best(
    search: Search[Stretch], segments: list[Segment], trials: Sequence[tuple[int, list[Segment]]]
) -> None:
    """Apply the trial that saves most, if any does. Each is a first index and new segments."""
    savings = [search.saving(segments, first, first + len(new), new) for first, new in trials]
    if savings and max(savings) > _WORTHWHILE:
        first, new = trials[savings.index(max(savings))]
        segments[first : first + len(new)] = new
