from itertools import product

import numpy as np
import pytest

from gpseg.dsp.pitch import midi_to_hz
from gpseg.dsp.running import running_mean
from gpseg.dsp.sound import ArraySignal
from gpseg.mono.lead.candidates import COUNT, heights_at, highest_maxima
from gpseg.mono.lead.chain import forward_backward
from gpseg.mono.lead.contours import link, sums_along
from gpseg.mono.lead.foreground import BINS, above_floor
from gpseg.mono.lead.harmonics import harmonic_power, refine
from gpseg.mono.lead.heterodyne import BLOCK, FINE_HOP, Oscillators
from gpseg.mono.lead.moving import moving_part
from gpseg.mono.lead.waveform import smoothed
from tests.mono.melodies import RATE, seconds, sing, vibrato


def random(*shape):
    return np.random.default_rng(0).random(shape, dtype=np.float32)


def test_the_moving_part_keeps_a_vibrato_and_loses_a_steady_tone():
    wavering = sing(60 + vibrato(1, 5), heights=[0] * 7 + [1])
    steady = 0.2 * np.sin(2 * np.pi * 700 * seconds(2.4))
    moved = moving_part(ArraySignal(wavering + steady, RATE), 12000, 26000)
    left = [
        moved @ part[12000:26000] / np.sum(part[12000:26000] ** 2) for part in (wavering, steady)
    ]
    assert left[0] > 0.4 > 0.05 > left[1]


def test_peaks_are_what_stands_above_a_running_mean():
    heights, gains = random(5, BINS), 1 + random(BINS)
    scaled = heights * gains
    expected = np.maximum(scaled - running_mean(scaled.T, 16, 16).T, 0)
    np.testing.assert_allclose(above_floor(heights, gains), expected, atol=1e-5)


@pytest.mark.parametrize("width", [11, 30, 200])
def test_the_highest_maxima_are_those_that_sorting_finds(width):
    salience = random(6, width)
    for row, places in zip(salience, highest_maxima(salience), strict=True):
        maxima = [k for k in range(1, width - 1) if row[k - 1] < row[k] >= row[k + 1]]
        maxima.sort(key=lambda k, row=row: -row[k])
        assert places.tolist() == (maxima + [1] * COUNT)[:COUNT]


def test_harmonics_are_read_by_interpolation_and_are_zero_past_the_top():
    peaks, fundamentals, multiples = random(150, BINS), 300 * random(150, 3), 5 * random(4)
    heights = heights_at(peaks, fundamentals, multiples)
    for frame, row in enumerate(peaks):
        places = np.outer(multiples, fundamentals[frame])
        expected = np.interp(places, range(BINS), row, right=0)
        np.testing.assert_allclose(heights[:, frame], expected, atol=1e-5)


def test_only_mutual_and_near_neighbours_are_linked():
    pitch = np.array([[60, 64, 70], [64.2, 64.5, 60.1], [72, 60, 50]])
    assert link(pitch).tolist() == [[-1, -1, -1], [1, -1, 0], [-1, 2, -1]]


@pytest.mark.parametrize("frames", [2.5, 12])
def test_sums_along_contours_are_those_of_a_recursion(frames):
    pitch = random(200, 4) * [0.5, 2, 4, 8] + [40, 50, 60, 62]
    values, earlier, kept = random(2, 200, 4), link(pitch), np.exp(-1 / frames)
    past, future, links = values.copy(), values.copy(), np.argwhere(earlier >= 0)
    for t, c in links:
        past[:, t, c] += kept * past[:, t - 1, earlier[t, c]]
    for t, c in links[::-1]:
        future[:, t - 1, earlier[t, c]] += kept * future[:, t, c]
    expected = past + future - values
    np.testing.assert_allclose(sums_along(values, earlier, frames), expected, rtol=1e-3)


@pytest.mark.parametrize("frames", range(1, 8))
def test_forward_backward_sums_over_every_path(frames):
    odds, steps = random(frames, 3), random(frames, 3, 3)[1:]
    sums, times = np.zeros((frames, 3)), np.arange(frames)
    for states in map(np.array, product(range(3), repeat=frames)):
        weight = odds[times, states].prod() * steps[times[:-1], states[:-1], states[1:]].prod()
        sums[times, states] += weight
    np.testing.assert_allclose(forward_backward(odds, steps), sums / sums[0].sum(), rtol=1e-4)


def test_a_long_chain_of_extreme_odds_keeps_its_precision():
    odds, steps = np.exp(-25 * random(2000, 13)), np.exp(-7 * random(1999, 13, 13))
    exact = forward_backward(odds.astype(float), steps.astype(float))
    np.testing.assert_allclose(forward_backward(odds, steps), exact, atol=1e-5)


def test_oscillators_match_sinusoids_made_sample_by_sample():
    hz, wanted = midi_to_hz(50 + 20 * random(60).astype(float)), np.arange(60) % 7 > 0
    each = np.repeat(hz, BLOCK)
    waves = np.exp(2j * np.pi * np.outer(np.cumsum(each) - each, [1, 2, 3]) / RATE)
    waves = waves.reshape(60, BLOCK, 3) * wanted[:, None, None]
    samples, oscillators = random(60, BLOCK) - 0.5, Oscillators(hz, wanted, 3)

    amplitudes = oscillators.analyse(samples.ravel())
    expected = np.einsum("bi,bih->bh", samples, waves.conj()) * 2 / BLOCK
    assert np.linalg.norm(amplitudes - expected) < 0.01 * np.linalg.norm(expected)

    sound = np.einsum("bh,bih->bi", amplitudes, waves).real.ravel()
    assert np.linalg.norm(oscillators.synthesise(amplitudes) - sound) < 0.01 * np.linalg.norm(sound)


@pytest.mark.parametrize("blocks", [32, 45])
def test_smoothing_is_convolution_with_a_triangle(blocks):
    values = random(blocks, 2)
    expected = [np.convolve(column, np.bartlett(13) / 6, "same") for column in values.T]
    np.testing.assert_allclose(smoothed(values, 6).T, expected, atol=1e-6)


def test_heterodyning_corrects_a_rough_pitch_and_reads_the_harmonics():
    sound = sing(np.full(RATE, 57), heights=[1, 0.5]).astype(np.float32)[: 120 * FINE_HOP]
    pitch, amplitudes = refine(sound, np.full(120, 57.1), np.ones(120, bool))
    assert pitch[40:100] == pytest.approx(57, abs=0.02)
    assert amplitudes[70, :3] == pytest.approx([0.2, 0.1, 0], abs=0.005)
    assert harmonic_power(sound, pitch, np.ones(120, bool))[70] == pytest.approx(0.025, rel=0.02)
