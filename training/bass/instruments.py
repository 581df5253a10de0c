"""Basses made from formulas, each of a random timbre: plucked strings and synthesisers."""

from collections.abc import Callable

import numpy as np
import soxr
from numpy.random import Generator

from gpseg.dsp.pitch import midi_to_hz
from training.material.clip import RATE, SECONDS, Array, fitted, log_uniform, pick

_RATE = 4000
_NUMBERS = np.arange(1, 21, dtype=np.float32)[:, None]

# From a note's harmonics in Hz, (harmonics, 1), and its times to their amplitudes at those times.
_Envelopes = Callable[[Array, Array], Array]


def play_string(score: Array, rng: Generator) -> Array:
    """An electric or upright bass, with its own places of pluck and pickup, tone and sustain."""
    pluck, pickup = rng.uniform(0.1, 0.3), rng.uniform(0.06, 0.25)
    slope, tone_hz = rng.uniform(0.9, 2), log_uniform(rng, 200, 2000)
    decay, damping = log_uniform(rng, 0.4, 6), log_uniform(rng, 0.002, 0.03)

    def envelopes(hz: Array, times_s: Array) -> Array:
        shortened = pick(rng, (1, 1, 1.12, 1.26, 1.5))  # by the fret, which moves both places
        combs = np.sin(np.pi * _NUMBERS * pluck * shortened) * np.sin(
            np.pi * _NUMBERS * pickup * shortened
        )
        heights = (
            combs * _NUMBERS**-slope * rng.lognormal(0, 0.2, hz.shape) / np.hypot(1, hz / tone_hz)
        )
        return heights.astype(np.float32) * np.exp(-(decay + damping * hz) * times_s)

    return _play(score, envelopes, log_uniform(rng, 0.01, 0.3), rng.uniform(0, 1.5e-4), rng)


def play_synthesiser(score: Array, rng: Generator) -> Array:
    """A sawtooth, pulse or nearly pure tone through a closing filter, at times doubled."""
    pulse = np.sin(np.pi * _NUMBERS * rng.uniform(0.2, 0.5)) / _NUMBERS
    shapes: list[Array] = [1 / _NUMBERS, 1 / _NUMBERS, pulse, _NUMBERS**-3]
    heights = pick(rng, shapes)
    cutoff_hz, sweep = log_uniform(rng, 100, 900), rng.uniform(0, 5)
    closing, decay = log_uniform(rng, 4, 30), pick(rng, (0, 0.5, 2, 5))
    detuning = pick(rng, (0, 0, rng.uniform(0.002, 0.012)))

    def envelopes(hz: Array, times_s: Array) -> Array:
        gains = 1 / (1 + (hz / (cutoff_hz * (1 + sweep * np.exp(-closing * times_s)))) ** 2)
        beats = 1 + 0.6 * np.cos(2 * np.pi * detuning * hz * (times_s + rng.random()))
        return heights * gains * beats * np.exp(-decay * times_s)

    return _play(score, envelopes, 0, 0, rng)


def _play(
    score: Array, envelopes: _Envelopes, thump: float, stiffness: float, rng: Generator
) -> Array:
    """``thump`` is the size of the noise of each attack, against the note's own."""
    attack_s, release_s = log_uniform(rng, 0.002, 0.015), log_uniform(rng, 0.005, 0.04)
    sound = np.zeros((SECONDS + 1) * _RATE, np.float32)
    for onset_s, offset_s, pitch, velocity in score.tolist():
        times_s = np.arange(int((offset_s - onset_s + 4 * release_s) * _RATE), dtype="f") / _RATE
        hz = (
            float(midi_to_hz(pitch + rng.normal(0, 0.05)))
            * _NUMBERS
            * np.sqrt(1 + stiffness * _NUMBERS**2)
        )
        waves = envelopes(hz, times_s) * np.sin(2 * np.pi * hz * times_s) * (hz < 0.45 * _RATE)
        note = waves.sum(axis=0)
        note += thump * note.std() * 3 * rng.normal(size=len(note)) * np.exp(-times_s / 0.012)
        note *= np.minimum(times_s / attack_s, 1)
        note *= np.exp(-np.maximum(times_s - (offset_s - onset_s), 0) / release_s)
        sound[int(onset_s * _RATE) :][: len(note)] += note * velocity / 127 * rng.lognormal(0, 0.12)
    return fitted(soxr.resample(sound, _RATE, RATE))
