"""The search for each note's end, against a search of every frame at once."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gpseg.poly.notes import ends, search
from gpseg.poly.notes.analysis import Analysis, Candidates


def unended(levels, frames):
    frames, count = np.array(frames), len(frames)
    rows = np.zeros((len(levels), 88), np.float16)
    rows[:, 40] = levels
    ones = np.ones(count)
    found = Candidates(
        frames, np.full(count, 40), frames / 50, ones, ones, ones, ones, np.ones((count, 2))
    )
    analysis = Analysis(440, 0, len(levels) / 50, rows, np.ones(len(levels), "f"), found)
    return search.begin(analysis, np.arange(count))[0]


@given(st.integers(10, 3000))
def test_a_note_is_followed_for_as_long_as_it_lasts(frames):
    levels = np.r_[np.ones(frames), np.zeros(60), np.ones(200)]
    (length,) = ends.lengths(unended(levels, [0]), ends.weighted_sums, 0)
    assert abs(length - frames) <= 2


@given(st.integers(0, 2**32 - 1))
def test_looking_a_little_way_first_finds_the_end_that_a_whole_look_does(seed):
    rng = np.random.default_rng(seed)
    held = rng.integers(5, 400)
    levels = np.r_[rng.uniform(0.7, 1, held), np.zeros(500 - held)]
    notes = unended(levels, [0])
    gains, at_end = ends.weighted_sums(notes.cues(np.array([0]), 480), notes.traits(np.array([0])))
    scores = [gains[:end].sum() + at_end[end, 0] for end in range(2, 480)]
    assert abs(ends.lengths(notes, ends.weighted_sums, 0)[0] - 2 - np.argmax(scores)) <= 1


def test_a_note_ends_where_its_pitch_is_struck_again():
    notes = unended(np.ones(100), [0, 30, 70])
    assert ends.lengths(notes, ends.weighted_sums, 0).tolist() == [30, 40, 30]
