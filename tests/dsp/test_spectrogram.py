import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpseg.dsp import running
from gpseg.dsp.sound import ArraySignal
from gpseg.dsp.spectrogram import hann_response, peaks, spectra
from gpseg.dsp.tuning import measure_tuning
from tests.sounds import RATE, play


@pytest.mark.parametrize("frames", [range(10, 14), [10, 11, 12, 13]])
def test_a_sinusoid_has_the_shape_of_the_window_and_peaks_at_its_frequency(frames):
    signal = ArraySignal(0.3 * np.sin(2 * np.pi * 100.3 * np.arange(4000) / 512), 8000)
    magnitudes = abs(spectra(signal, frames, 512, 128))
    for row in magnitudes:
        assert row[90:111] == pytest.approx(
            0.3 * abs(hann_response(np.arange(-10, 11) - 0.3)), abs=1e-4
        )
    frame, bins, _ = peaks(magnitudes, 0.1)
    assert frame.tolist() == [0, 1, 2, 3]
    assert bins == pytest.approx(100.3, abs=0.02)


@given(st.integers(1, 30), st.integers(0, 12), st.integers(0, 12))
def test_running_statistics_equal_those_of_each_window(length, before, after):
    values = np.random.default_rng(length).normal(size=(length, 2))
    windows = np.array([running.shifted(values, step) for step in range(-before, after + 1)])
    assert running.running_max(values, before, after) == pytest.approx(windows.max(axis=0))
    assert running.running_mean(values, before, after) == pytest.approx(windows.mean(axis=0))


@pytest.mark.parametrize("tuning_hz", [429, 440, 451])
def test_the_tuning_of_a_chromatic_run(tuning_hz):
    notes = [(n / 6, (n + 1) / 6, 55 + n) for n in range(18)]
    signal = ArraySignal(play(notes, tuning_hz=tuning_hz), RATE)
    assert measure_tuning(signal) == pytest.approx(tuning_hz, abs=1)


def test_padded_spectra_in_blocks_are_the_transforms_of_each_frame():
    samples = np.random.default_rng(0).normal(size=3000).astype(np.float32)
    samples -= samples.mean()
    padded, taper = np.pad(samples, 48), np.hanning(97)[:-1] / 24
    slow = [np.fft.rfft(padded[20 * n :][:96] * taper, 128) for n in range(150)]
    assert np.allclose(
        spectra(ArraySignal(samples, 8000), range(150), 96, 20, 128), slow, atol=1e-5
    )


def test_the_windows_response_is_the_sum_of_three_sincs():
    bins = np.linspace(-8, 8, 161).round(1)
    sincs = np.sinc(bins) + (np.sinc(bins - 1) + np.sinc(bins + 1)) / 2
    assert hann_response(bins) == pytest.approx(sincs)


def test_scattered_frames_lose_an_offset_even_where_they_pass_the_ends():
    samples, frames = np.random.default_rng(0).normal(size=1000), [0, 1, 4, 9, 10, 30]
    plain, offset = (spectra(ArraySignal(samples + dc, RATE), frames, 256, 100) for dc in (0, 5))
    assert offset == pytest.approx(plain, abs=1e-5)
