import numpy as np
import pytest

from gpseg.dsp.tuning import Section
from gpseg.models.templates import Template
from gpseg.poly.notes import amplitudes, analysis, dictionary
from gpseg.poly.notes.levels import transposed


def plain_updates(spectrum, matrix, rounds, start):
    for _ in range(rounds):
        model = start @ matrix + amplitudes.FLOOR
        step = ((spectrum + amplitudes.FLOOR) / model**2) @ matrix.T / ((1 / model) @ matrix.T)
        start = np.maximum(start * step, 1e-7)
    return start


@pytest.fixture(scope="module")
def chords():
    """Templates, 250 noisy frames of a few of them, and the guess that a fit begins with."""
    rng = np.random.default_rng(0)
    matrix = dictionary.build(Template(), dictionary.PITCHES, 440, 1e-4).matrix
    spectrum = rng.random((250, len(matrix)), np.float32) ** 30 @ matrix
    spectrum *= rng.gamma(8, 1 / 8, spectrum.shape).astype(np.float32)
    guess = spectrum @ matrix.T + amplitudes.FLOOR
    guess *= ((spectrum.sum(axis=1) + amplitudes.FLOOR) / (guess @ matrix).sum(axis=1))[:, None]
    return matrix, spectrum, guess


def test_the_first_round_is_the_plain_update_of_the_dense_matrix(chords):
    matrix, spectrum, guess = chords
    fitted = amplitudes.fit(spectrum, matrix, 1)
    assert np.allclose(fitted, plain_updates(spectrum, matrix, 1, guess), atol=1e-5)


@pytest.mark.parametrize(("before", "rounds"), [(0, 6), (0, 20), (6, 4)])
def test_a_fit_beats_twice_as_many_plain_updates(chords, before, rounds):
    matrix, spectrum, guess = chords
    start = plain_updates(spectrum, matrix, before, guess)
    given = start.copy() if before else None
    quick = amplitudes.fit(spectrum, matrix, rounds, given)
    slow = plain_updates(spectrum, matrix, 2 * rounds, start)
    assert amplitudes.divergence(spectrum, quick @ matrix) < amplitudes.divergence(
        spectrum, slow @ matrix
    )
    assert given is None or np.array_equal(given, start)


@pytest.mark.parametrize("semitones", [-9, -5, -2, 0, 1, 5, 9])
def test_a_transposed_level_is_that_of_the_pitch_so_far_above(semitones):
    expected = [p + semitones + 1 if 0 <= p + semitones < 5 else 0 for p in range(5)]
    assert transposed(np.arange(1.0, 6)[None], semitones).tolist() == [expected]


@pytest.mark.parametrize(("count", "number"), [(1, 1), (1600, 1), (4000, 3), (30001, 20)])
def test_chunks_cover_the_frames_and_many_divide_among_the_cores(count, number):
    chunks = [frames for frames, _ in analysis.chunks(count, [Section(0.0, 440.0)])]
    assert len(chunks) == number
    assert [frame for chunk in chunks for frame in chunk] == list(range(count))
    assert max(map(len, chunks)) <= analysis.CHUNK_FRAMES
