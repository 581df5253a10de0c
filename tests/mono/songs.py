"""A made-up singer, and a band to accompany her."""

from functools import cache

import numpy as np

from tests.mono.melodies import RATE, noise, seconds
from tests.sounds import hz, play

LENGTH_S = 8.0
SUNG = [
    (0.6, 1.2, 64), (1.3, 1.9, 67), (2.0, 2.6, 69), (2.7, 3.4, 65),
    (4.8, 5.4, 62), (5.5, 6.1, 66), (6.2, 6.8, 64), (6.9, 7.6, 60),
]  # fmt: skip
CHORDS = [(36, 55, 60, 64), (41, 57, 60, 65), (43, 55, 59, 62), (45, 57, 60, 64)]


def sung_pitch(times_s, wavering=1.0):
    """Each note has a scoop and a vibrato, both scaled by ``wavering``. A rest is 0."""
    pitch = np.zeros(len(times_s))
    for onset_s, offset_s, centre in SUNG:
        inside = (times_s >= onset_s) & (times_s < offset_s)
        t = times_s[inside] - onset_s
        bend = 0.35 * np.sin(2 * np.pi * 5.5 * t) - 0.8 * np.exp(-t / 0.04)
        pitch[inside] = centre + wavering * bend
    return pitch


@cache
def voice(wavering=1.0):
    pitch = sung_pitch(seconds(LENGTH_S), wavering)
    phase = 2 * np.pi * np.cumsum(hz(pitch)) / RATE
    wave = sum(np.sin(h * phase) / h for h in range(1, 11)) * (pitch > 0)
    return wave / wave.std()


@cache
def band():
    """Strummed chords over a bass, with a burst of noise on each off-beat."""
    rows = [(n / 2, (n + 1) / 2, p) for n in range(16) for p in CHORDS[n // 2 % len(CHORDS)]]
    chords = play(rows, LENGTH_S, RATE)
    drums = noise(LENGTH_S, 0.3) * np.exp(-((seconds(LENGTH_S) + 0.25) % 0.5) / 0.03)
    sound = chords / chords.std() + 2 * drums
    return sound / sound.std()


def song():
    return 0.05 * (voice() + band())
