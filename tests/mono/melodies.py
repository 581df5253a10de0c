"""Sounds that a melody transcriber must get right, each with the pitches that it holds."""

import numpy as np

from tests.sounds import hz, play

RATE = 16000
TUNE = [(0.2 + 0.4 * i, 0.55 + 0.4 * i, p) for i, p in enumerate([57, 60, 64, 62, 69, 67])]
PITCHES = [pitch for _, _, pitch in TUNE]


def seconds(length):
    return np.arange(round(length * RATE)) / RATE


def sing(pitch, gain=1.0, heights=(1, 0.6, 0.4, 0.3, 0.2, 0.1)):
    """One unbroken tone that follows a MIDI pitch given for every sample, with silence around."""
    phase = 2 * np.pi * np.cumsum(hz(pitch)) / RATE
    wave = sum(height * np.sin(h * phase) for h, height in enumerate(heights, 1))
    ramp = np.minimum(np.arange(len(phase)) / (0.02 * RATE), 1)
    return np.pad(0.2 * wave * gain * ramp * ramp[::-1], RATE // 5)


def through(*points, **timbre):
    """A tone whose pitch runs straight between points of (time, pitch)."""
    times, pitches = zip(*points, strict=True)
    return sing(np.interp(seconds(times[-1]), times, pitches), **timbre)


def noise(length, slope=0.0, seed=0):
    """Noise of unit power, whose amplitude falls as frequency to the power ``-slope``."""
    white = np.fft.rfft(np.random.default_rng(seed).normal(size=round(length * RATE)))
    sound = np.fft.irfft(white / np.maximum(np.arange(len(white)), 20 * length) ** slope)
    return sound / sound.std()


def hum(length, mains_hz):
    return sum(np.sin(2 * np.pi * h * mains_hz * seconds(length) + h) / h for h in (1, 2, 3, 5))


def tune(length=4.0, **options):
    return play(TUNE, length, RATE, **options)


def run_of(pitches, each_s, gap_s=0.0, **timbre):
    rows = [(0.2 + i * each_s, 0.2 + (i + 1) * each_s - gap_s, p) for i, p in enumerate(pitches)]
    return play(rows, rate=RATE, **timbre), list(pitches)


def sines(each_s, gap_s=0.0):
    """A scale of plain sines, and its pitches."""
    scale, times = [60, 62, 64, 65, 67, 69, 71, 72], seconds(each_s)
    gain = 0.3 * np.minimum(times / 0.005, 1) * np.minimum((each_s - times) / 0.01, 1)
    tones = [gain * np.sin(2 * np.pi * hz(pitch) * times) for pitch in scale]
    return np.pad(np.pad(tones, ((0, 0), (0, round(gap_s * RATE)))).ravel(), RATE // 5), scale


def vibrato(width, rate_hz):
    return width * np.sin(2 * np.pi * rate_hz * seconds(2))


def in_a_hall(sound, decay_s=1.2):
    response = noise(1) * 10 ** (-3 * seconds(1) / decay_s) * (seconds(1) > 0.02)
    response *= 0.7 / np.linalg.norm(response)
    response[0] = 1
    size = len(sound) + len(response)
    return np.fft.irfft(np.fft.rfft(sound, size) * np.fft.rfft(response, size))


def run_in_a_hall():
    """Quick legato on a flute-like tone, whose tails are as loud as its notes."""
    scale = [69, 71, 72, 74, 76, 77, 79, 81, 79, 76, 72, 74, 71, 68, 69, 64] * 2
    sound, pitches = run_of(scale, 0.15, decay=0, slope=2)
    return in_a_hall(sound, 2.5), pitches


def with_click(sound):
    sound = 0.02 * sound
    sound[[round(1.15 * RATE), round(3.2 * RATE)]] = 1
    return sound


NOTHING = {
    "silence": lambda: np.zeros(RATE),
    "one sample": lambda: np.ones(1),
    "10 ms": lambda: noise(0.01),
    "offset alone": lambda: np.full(RATE, 0.3),
    "white noise": lambda: 0.1 * noise(3),
    "pink noise": lambda: 0.1 * noise(3, 0.5),
    "brown noise": lambda: 0.1 * noise(3, 1),
    "hum alone": lambda: 0.01 * hum(3, 50) + 1e-4 * noise(3),
}

SPOILT = {
    "very quiet": lambda: 1e-4 * tune(),
    "clipped": lambda: np.clip(tune(), -0.1, 0.1),
    "offset": lambda: 0.2 * tune() + 0.4,
    "hiss": lambda: tune() + 0.02 * noise(4),
    "hum at 50": lambda: tune() + 0.01 * hum(4, 50),
    "hum at 60": lambda: tune(8) + 0.02 * hum(8, 60),
    "click": lambda: with_click(tune()),
    "hall": lambda: in_a_hall(tune()),
}

PLAYED = {
    "first sample": lambda: (play([(0, 0.5, 60)], rate=RATE), [60]),
    "E1": lambda: run_of([28], 1),
    "C7": lambda: run_of([96], 1),
    "bright": lambda: run_of([48], 1, slope=0),
    "sine": lambda: (through((0, 69), (1, 69), heights=[1]), [69]),
    "no fundamental": lambda: (through((0, 50), (1, 50), heights=[0, 1, 1, 1, 1]), [50]),
    "60 ms notes": lambda: run_of([60, 62, 64, 65, 67, 69, 71, 72], 0.06),
    "60 ms semitones": lambda: run_of(range(72, 80), 0.06, decay=0),
    "125 ms sines": lambda: sines(0.125),
    "60 ms sines": lambda: sines(0.06),
    "60 ms sines apart": lambda: sines(0.06, 0.06),
    "60 ms apart": lambda: run_of([48, 55, 64, 72], 0.2, 0.14),
    "eight strikes": lambda: run_of([60] * 8, 0.25),
    "eight quick strikes": lambda: run_of([52] * 8, 0.125, decay=6),
    "octave leap": lambda: run_of([57, 69], 0.5),
    "vibrato": lambda: (sing(64 + vibrato(0.5, 6)), [64]),
    "wide vibrato": lambda: (sing(69 + vibrato(1, 5.5)), [69]),
    "operatic vibrato": lambda: (sing(57 + vibrato(1.5, 6.5)), [57]),
    "tremolo": lambda: (sing(67 + vibrato(0.2, 5), 1 + vibrato(0.4, 5)), [67]),
    "swell": lambda: (sing(np.full(2 * RATE, 62), 10 ** -np.abs(seconds(2) - 1)), [62]),
    "scoop": lambda: (through((0, 58), (0.15, 60), (0.8, 60)), [60]),
    "fall": lambda: (through((0, 65), (0.6, 65), (0.85, 61)), [65]),
    "slide": lambda: (through((0, 60), (0.5, 60), (1, 65), (1.5, 65)), [60, 65]),
    "slurred semitone": lambda: (through((0, 60), (0.4, 60), (0.44, 61), (0.8, 61)), [60, 61]),
    "turn": lambda: (sing(60 + 3 * np.sin(3 * np.pi * np.clip(3 * seconds(1) - 2, 0, 1))), [60]),
    "trill": lambda: (sing(72 + 2 * (seconds(1) // 0.1 % 2)), [72, 74] * 5),
}
