"""What happens to a sound on its way to a file: amplifiers, rooms, microphones and codecs."""

import io
from dataclasses import replace

import numpy as np
import soundfile
import soxr
from numpy.random import Generator
from scipy import fft
from scipy.signal import butter, fftconvolve, lfilter

from training.material.clip import LENGTH, RATE, Array, Clip, excerpt, fitted, log_uniform


def recorded(clip: Clip, rng: Generator, semitones: float = 0.45, hall: float = 0.3) -> Clip:
    """The clip as someone might have recorded it.

    Args:
        semitones: How far its speed, and so its tuning, may change.
        hall: The chance that the room is a hall.
    """
    shift = rng.uniform(-semitones, semitones) * (rng.random() < 0.7)
    speed = 2 ** (shift / 12)
    sound = fitted(soxr.resample(clip.sound, RATE * speed, RATE))
    if rng.random() < hall:
        sound = reverberate(sound, rng.uniform(1, 2.6), rng.uniform(-9, 4), rng)
    elif rng.random() < 0.7:
        sound = reverberate(sound, rng.uniform(0.2, 0.9), rng.uniform(-18, -2), rng)
    sound = equalise(sound, rng.uniform(1, 6), rng)
    sound += log_uniform(rng, 0.001, 0.08) * equalise(pink_noise(rng), 6, rng)
    if rng.random() < 0.15:
        sound = _encoded(sound, rng)
    notes = clip.notes[:, :3] / [speed, speed, 1] + [0, 0, shift]
    return replace(clip, sound=sound, notes=excerpt(notes))


def reverberate(sound: Array, decay_s: float, wet_db: float, rng: Generator) -> Array:
    """A room of noise that falls by 60 dB in ``decay_s``, and sooner at high frequencies."""
    times_s = np.arange(int(decay_s * RATE)) / RATE
    noise = rng.normal(size=len(times_s))
    low = lfilter(*butter(1, rng.uniform(800, 3000), fs=RATE), noise)
    fall = 10 ** (-3 * times_s / decay_s)
    tail = (low * fall + (noise - low) * fall**2) * np.minimum(times_s / (0.02 * decay_s), 1)
    tail *= 10 ** (wet_db / 20) / np.sqrt(np.sum(tail**2) * noise.var() / low.var())
    tail[0] = 1
    return fitted(fftconvolve(sound, tail.astype(np.float32)))


def equalise(sound: Array, spread_db: float, rng: Generator) -> Array:
    """A random smooth response, which may lose the bass or the treble."""
    hz = np.maximum(fft.rfftfreq(LENGTH, 1 / RATE), 1).astype(np.float32)
    gains_db = np.interp(np.log(hz), np.log(np.geomspace(40, 8000, 12)), rng.normal(size=12))
    low_hz, high_hz = log_uniform(rng, 15, 130), log_uniform(rng, 2500, 30000)
    gains = np.exp(spread_db * gains_db / 8.7) / np.hypot(1, (low_hz / hz) ** 2)
    gains /= np.hypot(1, (hz / high_hz) ** 3)
    return fitted(fft.irfft(fft.rfft(fitted(sound)) * gains.astype(np.float32)))


def amplify(sound: Array, gain: float, rng: Generator) -> Array:
    """A guitar amplifier: less bass, uneven clipping, and a loudspeaker."""
    sound = fitted(lfilter(*butter(1, log_uniform(rng, 80, 700), "highpass", fs=RATE), sound))
    fine = soxr.resample(sound, RATE, 3 * RATE, "LQ")  # so that few new partials fold over
    clipped = soxr.resample(np.tanh(gain * fine + rng.uniform(0, 0.7)), 3 * RATE, RATE, "LQ")
    speaker = butter(2, (rng.uniform(60, 110), rng.uniform(3000, 5500)), "bandpass", fs=RATE)
    return fitted(lfilter(*speaker, clipped - clipped[0]))


def pink_noise(rng: Generator) -> Array:
    """Noise that is stronger in the bass."""
    return lfilter([1, -0.7], [1, -0.98], rng.normal(size=LENGTH))


def _encoded(sound: Array, rng: Generator) -> Array:
    file = io.BytesIO()
    level = rng.uniform(0.6, 0.95)
    soundfile.write(file, sound / abs(sound).max() / 2, RATE, format="OGG", compression_level=level)
    file.seek(0)
    return fitted(soundfile.read(file)[0])
