"""A quick mixing desk, for the thousands of mixes that the network is trained on."""

from functools import cache

import numpy as np
import soxr
from numpy.random import Generator
from scipy import fft

from gpseg.drums.strokes import RATE
from gpseg.dsp.running import running_max, running_mean
from training.material.clip import SECONDS, Array, log_uniform, pick

LENGTH = SECONDS * RATE

_ROOMS, _SIZE = 40, fft.next_fast_len(LENGTH + RATE // 2, real=True)
_BLOCK = 105  # samples for which the compressor's gain is worked out; it divides `LENGTH`


def mixed(tracks: list[tuple[Array, float]], rng: Generator) -> Array:
    """Each track equalised, reverberated and at its gain, and their sum mastered."""
    total = np.zeros(_SIZE // 2 + 1, np.complex64)
    for sound, gain in tracks:
        room = 1 + _room(int(rng.integers(_ROOMS))) * 10 ** (rng.uniform(-26, -5) / 20)
        spectrum = fft.rfft(sound, _SIZE) * room * equaliser(len(total), 3.5, rng)
        total += spectrum * float(gain / (np.linalg.norm(spectrum) + 1e-9))
    sound = unit(fft.irfft(total * equaliser(len(total), 2, rng))[:LENGTH])
    if rng.random() < 0.6:  # a compressor and a limiter
        blocks = sound.reshape(-1, _BLOCK)
        level = running_max(blocks.std(axis=1), int(rng.integers(3, 30)), 0)
        gains = running_mean(np.maximum(level, 0.7) ** -rng.uniform(0.2, 0.8), 3, 0)
        sound = unit(np.tanh(unit((blocks * gains[:, None]).ravel()) / rng.uniform(1.5, 6)))
    sound += log_uniform(rng, 1e-4, 3e-2) * (rng.random(LENGTH, np.float32) - 0.5)
    if rng.random() < 0.12:
        rate = pick(rng, (8000, 11_025, 16_000, 16_000, 20_000))
        sound = soxr.resample(soxr.resample(sound, RATE, rate), rate, RATE)
    return sound


def equaliser(bins: int, spread_db: float, rng: Generator) -> Array:
    """Random smooth gains for a spectrum's bins, which cut more or less of the deepest bass."""
    step = bins // 2000 + 1
    hz = np.linspace(1, RATE / 2, bins // step + 1)
    gains = np.interp(hz, np.geomspace(40, RATE / 2, 12), 10 ** (rng.normal(0, spread_db, 12) / 20))
    gains /= np.hypot(1, (log_uniform(rng, 8, 70) / hz) ** 2)
    return gains.astype(np.float32).repeat(step)[:bins]


def unit(sound: Array) -> Array:
    """The sound with a root mean square of 1."""
    return sound / float(np.linalg.norm(sound) / len(sound) ** 0.5 + 1e-9)


@cache
def _room(number: int) -> Array:
    """The spectrum of a tail of decaying noise, whose energy is 1."""
    rng = np.random.default_rng(number)
    fall = 10 ** (-3 * np.arange(RATE) / RATE / log_uniform(rng, 0.2, 1.8))
    tail = rng.normal(size=RATE) * fall
    return fft.rfft((tail / np.linalg.norm(tail)).astype(np.float32), _SIZE)
