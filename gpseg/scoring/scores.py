"""How well one list of notes matches another, by the measures of MIREX and mir_eval."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from gpseg.base.errors import InputError
from gpseg.music.notes import CONCERT_A_HZ, Note

MEASURES = ("precision", "recall", "note_f", "offset_f", "frame_f")

_ONSET_S = 0.05
_PITCH_CENTS = 50
_OFFSET_SHARE = 0.2
_FRAMES_PER_S = 100
_GROUP_NOTES = 600  # mir_eval compares all pairs, so longer lists go to it in groups
_MOST_GROUP_NOTES = 6_000

Rows = NDArray[np.float64]  # onset, offset and Hz, one row a note


@dataclass(frozen=True)
class Scores:
    """How well notes match a reference. Each score is from 0 to 1, and 0 if either has no notes.

    Attributes:
        precision: The share of estimated notes that match a reference note, one to one, within
            50 ms in onset and 50 cents in pitch.
        recall: The share of reference notes that are so matched.
        note_f: The harmonic mean of those two.
        offset_f: The same, when offsets must also agree, to 20 % of the length or 50 ms.
        frame_f: The F measure of the cells of one semitone by 10 ms that the notes cover.
        files: For folders, each file's scores, of which the five above are the means.
    """

    precision: float
    recall: float
    note_f: float
    offset_f: float
    frame_f: float
    files: Mapping[str, "Scores"] = field(default_factory=dict, repr=False)


def score_notes(reference: Sequence[Note], estimate: Sequence[Note]) -> Scores:
    """Score an estimate. Pitch is each note's ``frequency_hz``."""
    if not reference or not estimate:
        return Scores(0.0, 0.0, 0.0, 0.0, 0.0)
    truth, found = _rows(reference), _rows(estimate)
    onsets, offsets = np.sum([_matches(*group) for group in _groups(truth, found)], axis=0).tolist()
    mean_count = (len(truth) + len(found)) / 2
    cells = _cells(truth) + _cells(found)
    shared = cells - _cells(np.concatenate([truth, found]))
    return Scores(
        onsets / len(found),
        onsets / len(truth),
        onsets / mean_count,
        offsets / mean_count,
        2 * shared / max(cells, 1),
    )


def mean_scores(files: Mapping[str, Scores]) -> Scores:
    """Each measure's mean over the files, which count alike whatever their length."""
    table = [[getattr(scores, name) for name in MEASURES] for scores in files.values()]
    precision, recall, note_f, offset_f, frame_f = np.mean(table, axis=0).tolist()
    return Scores(precision, recall, note_f, offset_f, frame_f, dict(files))


def _rows(notes: Sequence[Note]) -> Rows:
    """The notes as rows. One of no length gets a microsecond, since mir_eval refuses it."""
    return np.array([(n.onset_s, max(n.offset_s, n.onset_s + 1e-6), n.frequency_hz) for n in notes])


def _matches(truth: Rows, found: Rows) -> tuple[int, int]:
    """The size of the largest matching, without offsets and with them."""
    from mir_eval.transcription import match_notes

    if not len(truth) or not len(found):
        return 0, 0
    notes = truth[:, :2], truth[:, 2], found[:, :2], found[:, 2], _ONSET_S, _PITCH_CENTS
    return len(match_notes(*notes, None)), len(match_notes(*notes, _OFFSET_SHARE))


def _groups(truth: Rows, found: Rows) -> Iterator[tuple[Rows, Rows]]:
    """Halve the lists at gaps in onset or pitch that no match can cross, until they are short."""
    both = np.concatenate([truth, found])
    if len(both) > _GROUP_NOTES and len(truth) and len(found):
        onsets, pitches = both[:, 0] / _ONSET_S, 1200 * np.log2(both[:, 2]) / _PITCH_CENTS
        for place in (onsets, pitches):  # in units of the tolerance
            ordered = np.sort(place)
            gaps = np.flatnonzero(np.diff(ordered) > 1.01)  # mir_eval rounds its distances
            if len(gaps):
                below = place <= ordered[gaps[len(gaps) // 2]]
                for side in (below, ~below):
                    yield from _groups(truth[side[: len(truth)]], found[side[len(truth) :]])
                return
        if len(both) > _MOST_GROUP_NOTES:
            raise InputError(
                f"{len(both)} notes lie too close together to match; the limit is"
                f" {_MOST_GROUP_NOTES} with no gap of 50 ms or 50 cents among them"
            )
    yield truth, found


def _cells(rows: Rows) -> int:
    """How many cells of one semitone by one frame the notes cover.

    Each semitone gets a stretch of 2^40 frames on one line, so this is the length of a union of
    intervals.
    """
    semitones = np.rint(12 * np.log2(rows[:, 2:] / CONCERT_A_HZ)).astype(np.int64)
    spans = (semitones << 40) + np.rint(rows[:, :2] * _FRAMES_PER_S).astype(np.int64)
    starts, ends = spans[spans[:, 0].argsort()].T
    covered_to = np.concatenate([starts[:1], np.maximum.accumulate(ends)[:-1]])
    return int(np.maximum(ends - np.maximum(starts, covered_to), 0).sum())
