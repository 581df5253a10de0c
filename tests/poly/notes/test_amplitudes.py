import numpy as np
import pytest

from gpseg.models.templates import Template
from gpseg.poly.notes import amplitudes, dictionary
from gpseg.poly.notes.levels import transposed


def densely(spectrum, matrix, rounds, start):
    for done in range(rounds):
        model = start @ matrix + amplitudes.FLOOR
        step = ((spectrum + amplitudes.FLOOR) / model**2) @ matrix.T / ((1 / model) @ matrix.T)
        start = np.maximum(start * step ** (1.5 if done else 1), 1e-7)
    return start


def test_banded_blocks_give_the_updates_of_the_dense_matrix():
    rng = np.random.default_rng(0)
    matrix = dictionary.build(Template(), dictionary.PITCHES, 440, 1e-4).matrix
    spectrum = rng.random((250, len(matrix)), np.float32) ** 30 @ matrix
    guess = spectrum @ matrix.T + amplitudes.FLOOR
    guess *= ((spectrum.sum(axis=1) + amplitudes.FLOOR) / (guess @ matrix).sum(axis=1))[:, None]
    for given, start in ((None, guess), (guess[::-1], guess[::-1])):
        fitted = amplitudes.fit(spectrum, matrix, 4, given)
        assert np.allclose(fitted, densely(spectrum, matrix, 4, start), atol=1e-5)


@pytest.mark.parametrize("semitones", [-9, -5, -2, 0, 1, 5, 9])
def test_a_transposed_level_is_that_of_the_pitch_so_far_above(semitones):
    expected = [p + semitones + 1 if 0 <= p + semitones < 5 else 0 for p in range(5)]
    assert transposed(np.arange(1.0, 6)[None], semitones).tolist() == [expected]
