"""Doubtful notes have no say in the beats or the key."""

import gpseg
from gpseg.commands.rhythm import find_rhythm
from gpseg.commands.writing.options import Hints


def notes(step_s, confidence):
    starts_s = (n * step_s for n in range(int(16 / step_s)))
    return [gpseg.Note(start_s, start_s + 0.3, 262, 60, confidence) for start_s in starts_s]


def test_doubtful_notes_move_no_beat_unless_they_are_all_that_there_is():
    sure, doubtful = notes(0.6, 0.9), notes(0.47, 0.25)
    both = sorted([*sure, *doubtful], key=lambda note: note.onset_s)
    assert find_rhythm(both, Hints()) == find_rhythm(sure, Hints())
    assert find_rhythm(doubtful, Hints()) == find_rhythm(notes(0.47, 0.9), Hints())
