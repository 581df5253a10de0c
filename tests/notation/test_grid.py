import numpy as np
import pytest

from gpseg.music.bars import Beats, Markings
from gpseg.music.metre import Metre
from gpseg.music.written_time import CROTCHET
from gpseg.notation.grid import grid_around


def grid_of(sizes, metre, markings=None, upbeat=()):
    places = (*upbeat, *(place + 1 for size in sizes for place in range(size)))
    times_s = tuple(1 + 0.5 * beat for beat in range(len(places)))
    beats = Beats(times_s, places, Metre.parse(metre), is_clear=True)
    return grid_around(beats, markings or Markings(), 1, times_s[-1])


@pytest.mark.parametrize(
    ("sizes", "metre", "expected"),
    [
        ([4, 2, 7, 4, 5, 4], "4/4", "4/4 2/4 7/4 4/4 5/4 4/4"),
        ([2, 3, 2, 4, 2], "6/8", "6/8 9/8 6/8 12/8 6/8"),
        ([6, 6, 4, 6, 6], "6/4", "6/4 6/4 4/4 6/4 6/4"),
        ([6, 6, 7, 6], "6/8", "6/8 6/8 7/8 6/8"),
    ],
)
def test_each_bar_that_was_found_has_its_own_metre(sizes, metre, expected):
    grid = grid_of(sizes, metre)
    assert " ".join(str(bar.metre) for bar in grid.bars) == expected
    ends_s = grid.seconds_at(np.array([bar.end for bar in grid.bars]))
    assert ends_s == pytest.approx(1 + 0.5 * np.cumsum(sizes))


def test_a_marked_metre_changes_the_kind_of_beat():
    marked = Markings(metres=((0.0, Metre(2, 4)), (3.0, Metre(6, 8))))
    bars = grid_of([2, 2, 2, 2], "2/4", marked).bars
    assert [(bar.end - bar.start) / CROTCHET for bar in bars] == [2, 2, 3, 3]


@pytest.mark.parametrize(
    ("first", "number", "length"),
    [(3, 0, 1), (3.5, 0, 0.5), (3 + 2 / 3, 0, 1), (4.5, 1, 4), (7, 1, 1)],
)
def test_a_score_opens_with_its_first_note(first, number, length):
    grid = grid_of([4, 4], "4/4", upbeat=(4,))
    bar, *_ = grid.written_bars(round(first * CROTCHET), 12 * CROTCHET)
    assert (bar.number, (bar.end - bar.start) / CROTCHET) == (number, length)
