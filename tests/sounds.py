"""Test sounds, made without any of gpseg's own code."""

import numpy as np

RATE = 22050


def hz(pitch_midi, tuning_hz=440.0):
    return tuning_hz * 2 ** ((pitch_midi - 69) / 12)


def tone(frequency_hz, seconds, rate=RATE, *, decay=2.0, slope=1.2, stiffness=0.0, seed=0):
    """A plucked tone: partial h has amplitude h^-slope, and falls by ``decay`` nepers a second."""
    t = np.arange(round(seconds * rate)) / rate
    h = np.arange(1, 16)
    partials = frequency_hz * h * np.sqrt((1 + stiffness * h**2) / (1 + stiffness))
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, len(h))
    heights = np.where(partials < 0.45 * rate, h ** -float(slope), 0)
    wave = np.sin(2 * np.pi * t[:, None] * partials + phases) @ heights
    return wave * np.exp(-decay * t) * np.clip(np.minimum(t / 0.003, (seconds - t) / 0.01), 0, 1)


def play(notes, seconds=None, rate=RATE, tuning_hz=440.0, **timbre):
    """Rows of onset, offset, MIDI pitch and perhaps a gain, as a sound that peaks at 0.5."""
    seconds = seconds or max(note[1] for note in notes) + 0.3
    sound = np.zeros(round(seconds * rate))
    for seed, (onset_s, offset_s, pitch, *gain) in enumerate(notes):
        wave = tone(hz(pitch, tuning_hz), offset_s - onset_s, rate, seed=seed, **timbre)
        span = sound[round(onset_s * rate) :][: len(wave)]
        span += wave[: len(span)] * (gain[0] if gain else 1)
    return 0.5 * sound / np.abs(sound).max()
