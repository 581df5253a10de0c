from itertools import pairwise, product

import numpy as np
import pytest

from gpseg.dsp.roll import Roll
from gpseg.dsp.viterbi import cheapest_path
from tests.pieces import performed, random_rows


def test_chroma_is_the_overlap_of_each_note_with_each_stretch():
    notes = performed(random_rows(0))
    starts_s = np.linspace(0, 9, 7)
    expected = np.zeros((7, 12))
    for (row, start_s), note in product(enumerate(starts_s), notes):
        overlap_s = min(note.offset_s, start_s + 2) - max(note.onset_s, start_s)
        expected[row, note.pitch_midi % 12] += max(overlap_s, 0)
    assert Roll.of(notes).chroma(starts_s, starts_s + 2) == pytest.approx(expected)


def test_a_strum_is_one_chord_and_a_run_as_fast_is_not():
    strum, run = ([(0.09 * n, length, 50 + n) for n in range(3)] for length in (2, 0.09))
    assert Roll.of(performed(strum)).chords().tolist() == [0, 0, 0]
    assert Roll.of(performed(run)).chords().tolist() == [0, 1, 2]


def test_the_cheapest_path_is_the_cheapest_of_all():
    rng = np.random.default_rng(0)
    costs, moves = rng.random((6, 3)), rng.random((3, 3))

    def total(path):
        return costs[range(6), path].sum() + sum(moves[step] for step in pairwise(path))

    assert tuple(cheapest_path(costs, moves)) == min(product(range(3), repeat=6), key=total)
