import pytest

from gpseg import Note
from gpseg.commands.rhythm import likely_roll


@pytest.mark.parametrize(("doubtful", "kept"), [(0, 20), (1, 20), (8, 12), (20, 20)])
def test_doubtful_notes_are_left_out_only_where_many_are_and_some_are_not(doubtful, kept):
    notes = [Note(n, n + 1, 440, 69, 0.3 if n < doubtful else 0.9) for n in range(20)]
    assert likely_roll(notes).onsets_s.tolist() == list(range(20 - kept, 20))
