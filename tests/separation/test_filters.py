"""Each fast path against a slow, obvious one."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpseg.dsp.arrays import split
from gpseg.separation.agreement import is_among
from gpseg.separation.combs import Combs, draw, gather
from gpseg.separation.frames import Framing
from gpseg.separation.timbres import Timbres
from gpseg.separation.wiener import posterior_means, spatial_covariances
from tests.transcriptions import note


@given(length=st.integers(1, 300), hop=st.integers(1, 40), run=st.integers(1, 9))
def test_frames_give_back_the_sound_however_they_are_cut(length, hop, run):
    sound, framing = np.random.default_rng(0).normal(size=(length, 2)), Framing(8000, hop)
    frames = framing.frames(length)
    start, stop = framing.span(frames)
    spectra = framing.analyse(np.pad(sound, ((-start, stop - length), (0, 0))))
    runs = (spectra[:, r.start : r.stop] for r in split(range(len(frames)), run))
    assert np.vstack(list(framing.synthesise(runs, length))) == pytest.approx(sound, abs=1e-5)


def test_combs_are_sums_of_peaks_and_gathering_is_their_transpose():
    rng = np.random.default_rng(1)
    ratios = np.array([[1, 2, 3.1], [1, 2.02, 40]])  # the last lies past the top bin
    rows = np.array([0, 1, 1]), np.array([0, 0, 1])
    combs = Combs(*rows, np.array([1.2, 9.7, 30.3]), np.array([0, 0.05, 0.01]), ratios)
    areas, spectra = rng.random((3, 3), np.float32), rng.random((2, 62), np.float32)
    widths = combs.widths()[..., None]
    distances = (np.arange(62) - combs.centres()[..., None]) / widths
    peaks = (1 - distances**2 / 11).clip(0) ** 4 * (315 / 256) / (widths * np.sqrt(11))
    assert np.sum(peaks[1, 2] * distances[1, 2] ** [[0], [2]], axis=1) == pytest.approx(1, abs=0.01)
    drawn = np.zeros((1, 2, 62), np.float32)
    draw(combs, areas, np.zeros(3, np.int64), drawn)
    each = np.einsum("rp,rpk->rk", areas, peaks)
    assert drawn[0] == pytest.approx(np.array([each[0], each[1] + each[2]]), abs=1e-5)
    sums = np.sum(np.array([peaks, peaks * distances]) * spectra[combs.frame, None], axis=-1)
    assert gather(combs, spectra) == pytest.approx(sums, abs=1e-5)


def test_the_stereo_filter_is_the_posterior_mean():
    rng = np.random.default_rng(2)
    spectra = (rng.normal(size=(2, 6, 5)) + 1j * rng.normal(size=(2, 6, 5))).astype(np.complex64)
    variances = rng.random((3, 6, 5), np.float32)
    spatial = spatial_covariances(spectra, variances)
    means = posterior_means(spectra, variances, spatial)
    for frame, k in np.ndindex(6, 5):
        covariances = [
            v * np.array([[left, real + 1j * imaginary], [real - 1j * imaginary, right]])
            for v, left, right, real, imaginary in zip(
                variances[:, frame, k], *spatial[..., k], strict=True
            )
        ]
        expected = covariances @ np.linalg.solve(sum(covariances), spectra[:, frame, k])
        assert means[:, :, frame, k] == pytest.approx(expected, abs=1e-3)


def test_a_hidden_partial_is_expected_to_be_as_in_its_own_parts_other_notes():
    partials_hz = np.outer([220, 220, 220], [1, 2, 3])
    levels, weights = np.array([[0, -3, -1], [0, 9, -1], [5, 5, 5.0]]), np.ones((3, 3))
    weights[1, 1] = 0
    expected = Timbres(np.array([0, 0, 1]), partials_hz).expected(levels, weights)
    assert expected == pytest.approx(levels[[0, 0, 2]])


@given(st.lists(st.tuples(st.integers(0, 20), st.integers(1, 9), st.integers(60, 62)), max_size=12))
def test_agreement_against_brute_force(rows):
    notes = [note(onset, onset + length + 0.01, pitch) for onset, length, pitch in rows]
    asked, others = notes[::2], notes[1::2]

    def is_covered(one, share):
        time_s = one.onset_s + share * (one.offset_s - one.onset_s)
        return any(
            o.pitch_midi == one.pitch_midi and o.onset_s <= time_s < o.offset_s for o in others
        )

    shares = 0.1, 0.3, 0.5, 0.7, 0.9
    expected = [sum(is_covered(one, share) for share in shares) >= 3 for one in asked]
    assert is_among(asked, others).tolist() == expected
