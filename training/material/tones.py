"""Plain tones in the awkward figures that people test a transcriber with."""

import numpy as np
from numpy.random import Generator

from gpseg.dsp.pitch import midi_to_hz
from training.material.clip import RATE, Clip, pick


def plain_tones(rng: Generator) -> Clip:
    """One to eight figures a clip, on tones from a sine to a sawtooth, held or fading."""
    decay, slope = _pick(rng, 0, 0, 1.5, 3, 6), _pick(rng, 0.5, 1, 1, 1.5, 2)
    count, notes, time_s = int(_pick(rng, 1, 4, 6, 10, 15, 30)), [], _pick(rng, 0, 0.3)
    for _ in range(pick(rng, (1, 1, 1, 1, 8))):
        notes += [(time_s + a, time_s + b, pitch) for a, b, pitch in _figure(rng, decay > 2)]
        time_s = notes[-1][1] + _pick(rng, 0.05, 0.3)
    vibrato = _pick(rng, 0, 0, 0, 0, 0.3, 0.6)  # of the long notes, in semitones
    scatter = rng.integers(2)  # whether the partials start in phase
    sound = np.zeros(int((time_s + 0.3) * RATE))
    for onset_s, offset_s, pitch in notes:
        t = np.arange(int((offset_s - onset_s) * RATE)) / RATE
        warped = t + vibrato / 600 * np.sin(2 * np.pi * 5.5 * t) * (offset_s - onset_s > 0.7)
        h = np.arange(1, min(count, int(0.47 * RATE / midi_to_hz(pitch))) + 1)
        phases = (
            2 * np.pi * (midi_to_hz(pitch) * warped[:, None] * h + scatter * rng.random(len(h)))
        )
        shape = np.exp(-decay * t) * np.minimum(np.minimum(t / 0.005, t[::-1] / 0.015), 1)
        sound[int(onset_s * RATE) :][: len(t)] += np.sin(phases) @ h**-slope * shape
    return Clip("plain tones", sound.astype(np.float32), np.array(notes, float))


def _pick(rng: Generator, *values: float) -> float:
    return float(rng.choice(values))


def _figure(rng: Generator, fades: bool) -> list[tuple[float, float, int]]:
    """A very low or high note, a run, a trill, repeated notes, a tune over a bass, or a chord."""
    pitch, step_s = int(rng.integers(48, 76)), _pick(rng, 0.06, 0.08, 0.12, 0.3)
    again_s, gap_s = _pick(rng, 0.15, 0.25, 0.3), 0 if fades else 0.03
    chords = (0,), (0, 12), (0, 12), (0, 4, 7), (0, 3, 7, 10), (-12, -5, 0, 4, 7, 12)
    tune, bass = rng.integers(0, 13, 6).tolist(), (0, 6 * again_s, pitch - int(rng.integers(5, 16)))
    figures: list[list[tuple[float, float, int]]] = [
        [(0, 1.2, int(rng.integers(28, 42)))],
        [(0, 0.8, int(rng.integers(84, 101)))],
        [(n * step_s, (n + 1) * step_s, pitch + 8 + up) for n, up in enumerate((0, 2, 4, 5, 7, 9))],
        [(n * 0.11, (n + 1) * 0.11, pitch + 8 + n % 2) for n in range(8)],
        [(n * again_s, (n + 1) * again_s - gap_s, pitch) for n in range(6)],
        [*((n * again_s, (n + 1) * again_s, pitch + up) for n, up in enumerate(tune)), bass],
        *([(0.0, 1.0, pitch + up) for up in chord] for chord in chords),
    ]
    return figures[rng.integers(len(figures))]
