"""A drum machine for the tests, made without any of gpseg's own code."""

import numpy as np
from scipy.signal import butter, sosfilt

from tests.sounds import RATE, play


def stroke(drum, rate, rng):
    """The kick is a falling sine, the snare a ringing D under noise, and the hi-hat a hiss."""
    t = np.arange(rate // 2) / rate

    def noise(low_hz, decay_s):
        hiss = sosfilt(butter(2, low_hz, "high", fs=rate, output="sos"), rng.normal(size=len(t)))
        return hiss * np.exp(-t / decay_s)

    if drum == "kick":
        phase = 2 * np.pi * (55 * t + 1.6 * (1 - np.exp(-t / 0.015)))
        return np.sin(phase) * np.exp(-t / 0.06) + 0.1 * noise(500, 0.006)
    if drum == "snare":
        ring = np.sin(2 * np.pi * 146.8 * t) * (0.5 * np.exp(-t / 0.02) + 0.25 * np.exp(-t / 0.1))
        return (
            ring + 0.4 * np.sin(2 * np.pi * 215 * t) * np.exp(-t / 0.025) + 0.3 * noise(600, 0.05)
        )
    return 0.13 * noise(0.3 * rate, 0.025)


def beat(start_s, end_s):
    """Rock at 120 beats a minute, as rows of time and drum."""
    quavers = list(enumerate(np.arange(start_s, end_s - 0.3, 0.25)))
    skins = [(time_s, ("kick", "snare")[n // 2 % 2]) for n, time_s in quavers if n % 2 == 0]
    return sorted(skins + [(time_s, "hihat") for _, time_s in quavers])


def drums(hits, seconds, rate=RATE):
    """Rows of time, drum and perhaps a gain."""
    sound, rng = np.zeros(round(seconds * rate)), np.random.default_rng(0)
    for time_s, drum, *gain in hits:
        span, wave = sound[round(time_s * rate) :], stroke(drum, rate, rng)
        span[: len(wave)] += 0.4 * (gain[0] if gain else 1) * wave[: len(span)]
    return sound


def tune(seconds, rate=RATE):
    """Plucked notes on the beats of `beat`, none of them a D: their rows, and their sound."""
    pitches = (52, 57, 60, 45, 55, 59, 48, 64, 53)
    onsets = enumerate(np.arange(0.25, seconds - 0.6, 0.5))
    notes = [(time_s, time_s + 0.48, pitches[n % len(pitches)]) for n, time_s in onsets]
    return notes, 0.4 * play(notes, seconds, rate)
