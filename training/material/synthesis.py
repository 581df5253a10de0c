"""Sounds made from formulas: instruments of random timbre, a singer, a talker, and noises."""

import numpy as np
from numpy.random import Generator
from scipy.signal import butter, lfilter

from gpseg.dsp.pitch import midi_to_hz, partial_hz
from gpseg.dsp.running import running_mean
from training.material.clip import LENGTH, RATE, SECONDS, Array, fitted, log_uniform, pick

_TOP_HZ = 0.47 * RATE
_VOWELS_HZ = ((750, 1200), (550, 1850), (300, 2300), (500, 900), (330, 850), (500, 1500))
_CONTROL_RATE = 200  # of a voice's pitch and loudness, a second


def play_additive(score: Array, rng: Generator, decay: float) -> Array:
    """An instrument made up on the spot, whose notes fade by about ``decay`` nepers a second."""
    numbers = np.arange(1, pick(rng, (4, 8, 14, 24)) + 1)
    heights = numbers ** -rng.uniform(0.5, 2.2) * rng.lognormal(0, 0.6, len(numbers))
    if decay:
        heights *= abs(np.sin(np.pi * numbers * rng.uniform(0.08, 0.3))) + 0.05  # where it is hit
    return _play_partials(
        score, numbers, heights, decay, pick(rng, (0, 5e-5, 3e-4)) * (decay > 0), rng
    )


def play_bars(score: Array, rng: Generator) -> Array:
    """Struck bars, tuned as a vibraphone's or a xylophone's are, or plain as a glockenspiel's."""
    ratios = np.array(pick(rng, ((1, 4, 10), (1, 4, 9.2), (1, 3, 6.1), (1, 2.76, 5.4))))
    heights = np.array([1, log_uniform(rng, 0.08, 0.8), log_uniform(rng, 0.02, 0.3)])
    return _play_partials(score, ratios, heights, log_uniform(rng, 0.8, 5), 0, rng)


def play_organ(score: Array, rng: Generator) -> Array:
    """An organ with random stops. A note's pitch is that of the lowest."""
    ratios = np.array([1, 2, 3, 4, 6, 8, 10, 12, 16])
    heights = rng.uniform(0.3, 1, 9) * (rng.random(9) < 0.7) * ratios ** -rng.uniform(0, 1)
    return _play_partials(score, ratios, np.r_[1, heights[1:]], 0, 0, rng)


def sing(score: Array, rng: Generator) -> Array:
    """A voice that scoops, drifts and has vibrato, with a vowel a note and some consonants."""
    score = score[np.argsort(score[:, 0])]
    times_s = np.arange(SECONDS * _CONTROL_RATE) / _CONTROL_RATE
    note = np.maximum(np.searchsorted(score[:, 0], times_s + 0.01) - 1, 0)
    age_s = np.maximum(times_s - score[note, 0], 0)
    scoops = rng.normal(-0.5, 0.8, len(score))[note] * np.exp(-age_s / rng.uniform(0.02, 0.07))
    swing = np.sin(2 * np.pi * rng.uniform(4.8, 6.5) * times_s) * np.clip(3 * age_s - 0.5, 0, 1)
    drift = np.interp(times_s, times_s[::20], rng.normal(0, 0.1, len(times_s[::20])))
    glide = int(rng.integers(3, 9))
    pitch = running_mean(score[note, 2] + scoops, glide, glide) + drift
    return _voice(score, pitch + rng.uniform(0, 0.7) * swing, rng)


def sing_tuned(score: Array, rng: Generator) -> Array:
    """A voice whose pitch has been corrected, so that it steps from note to note."""
    times_s = np.arange(SECONDS * _CONTROL_RATE) / _CONTROL_RATE
    steps = score[np.maximum(np.searchsorted(score[:, 0], times_s + 0.005) - 1, 0), 2]
    return _voice(score, running_mean(steps, 1, 1), rng)


def speak(rng: Generator) -> Array:
    """Syllables whose pitch never rests."""
    onsets_s = np.cumsum(rng.uniform(0.12, 0.3, 10 * SECONDS))
    onsets_s = onsets_s[(onsets_s < SECONDS - 0.5) & (rng.random(len(onsets_s)) < 0.85)]
    lengths_s = np.minimum(np.diff(onsets_s, append=SECONDS), 0.25) * 0.9
    syllables = np.c_[onsets_s, onsets_s + lengths_s, 0 * onsets_s, 80 + 0 * onsets_s]
    turns = rng.normal(rng.uniform(44, 58), rng.uniform(0.7, 3), 7 * SECONDS)
    pitch = np.interp(np.linspace(0, len(turns), SECONDS * _CONTROL_RATE), range(len(turns)), turns)
    return _voice(syllables, running_mean(pitch, 6, 6), rng)


def applause(rng: Generator) -> Array:
    """Many claps, each a burst of filtered noise."""
    sound = np.zeros(LENGTH)
    for _ in range(rng.integers(2, 12)):
        claps = (rng.random(LENGTH) < rng.uniform(4, 20) / RATE) * rng.random(LENGTH)
        bursts = lfilter([1], [1, -0.992], claps) * rng.normal(size=LENGTH)
        sound += _resonate(bursts, rng.uniform(600, 2500), 500)
    return fitted(sound)


def percussion(rng: Generator) -> Array:
    """Regular bursts of coloured noise, as from a drum machine."""
    age_s = (np.arange(LENGTH) / RATE + rng.random()) % rng.uniform(0.2, 0.7)
    noise = lfilter([1], [1, -rng.uniform(0, 0.95)], rng.normal(size=LENGTH))
    return fitted(noise * np.exp(-age_s / log_uniform(rng, 0.01, 0.08)))


def metronome(rng: Generator) -> Array:
    """Short beeps, with a higher one to each bar."""
    times_s, beat_s = np.arange(LENGTH) / RATE, rng.uniform(0.35, 0.9)
    beat, age_s = np.divmod(times_s + rng.random(), beat_s)
    hz = log_uniform(rng, 700, 2000) * np.where(beat % 4, 1, 1.5)
    return fitted(np.sin(2 * np.pi * hz * age_s) * (age_s < rng.uniform(0.015, 0.04)))


def _play_partials(
    score: Array, numbers: Array, heights: Array, decay: float, stiffness: float, rng: Generator
) -> Array:
    attack_s = log_uniform(rng, 0.002, 0.006 if decay else 0.06)
    release_s, damping = log_uniform(rng, 0.01, 0.06), rng.uniform(0, 0.4)
    sound = np.zeros(LENGTH + RATE, np.float32)
    for onset_s, offset_s, pitch, velocity in score:
        times_s = np.arange(int((offset_s - onset_s + 4 * release_s) * RATE), dtype="f") / RATE
        partials_hz = partial_hz(midi_to_hz(pitch + rng.normal(0, 0.03)), numbers, stiffness)
        note = np.zeros_like(times_s)
        for number, hz in enumerate(partials_hz[partials_hz < _TOP_HZ].tolist()):
            height = float(heights[number] * rng.lognormal(0, 0.25))
            wave = np.sin(2 * np.pi * hz * times_s + rng.uniform(0, 7))
            note += height * wave * np.exp(-decay * (1 + damping * number) * times_s)
        note *= np.minimum(times_s / attack_s, 1)
        note *= np.exp(-np.maximum(times_s - float(offset_s - onset_s), 0) / release_s)
        sound[int(onset_s * RATE) :][: len(note)] += note * (velocity / 127) ** 2
    return fitted(sound)


def _voice(score: Array, pitch: Array, rng: Generator) -> Array:
    hz = np.interp(np.arange(LENGTH) * _CONTROL_RATE / RATE, range(len(pitch)), midi_to_hz(pitch))
    phase = (2 * np.pi * (np.cumsum(hz / RATE) % 1)).astype(np.float32)
    slope, size = rng.uniform(0.9, 1.8), rng.uniform(0.9, 1.2)
    source = rng.normal(0, rng.uniform(0.002, 0.03), LENGTH).astype(np.float32)
    for number in range(1, min(int(_TOP_HZ / hz.max()), 30) + 1):
        source += np.sin(number * phase) * number**-slope
    hiss = lfilter(*butter(2, 3000, "highpass", fs=RATE), rng.normal(size=LENGTH))
    sound = np.zeros(LENGTH)
    for onset_s, offset_s, _, velocity in score:
        has_consonant = rng.random() < 0.5
        first, stop = int(onset_s * RATE), min(int((offset_s + 0.03) * RATE), LENGTH)
        vowel = source[first:stop]
        for formant_hz in (*pick(rng, _VOWELS_HZ), 2700, 3500):
            vowel = _resonate(vowel, size * formant_hz, 90 + formant_hz / 15)
        ramp = np.minimum(np.arange(len(vowel)) / (0.03 * RATE), 1)
        sound[first:stop] += vowel / vowel.std() * ramp * ramp[::-1] * (velocity / 127) ** 2
        if has_consonant:
            before = slice(max(first - int(rng.uniform(0.02, 0.08) * RATE), 0), first)
            taper = np.hanning(before.stop - before.start)
            sound[before] += taper * (rng.uniform(0, 0.15) * hiss[before] - 0.9 * sound[before])
    return fitted(sound)


def _resonate(sound: Array, centre_hz: float, width_hz: float) -> Array:
    pole = np.exp((2j * centre_hz - width_hz) * np.pi / RATE)
    return lfilter([abs(1 - pole) ** 2], [1, -2 * pole.real, abs(pole) ** 2], sound)
