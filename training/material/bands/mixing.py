"""A mixing desk: dry stems are balanced, equalised, reverberated, compressed and limited.

The levels and the spectrum are about those of the corpus's ``multitrack``, ``studio`` and
``charts``. Whatever is done to the whole mix is done to each stem, so the stems still sum to it.
"""

from collections.abc import Mapping

import numpy as np
from numpy.random import Generator
from scipy import fft
from scipy.ndimage import minimum_filter1d, uniform_filter1d
from scipy.signal import butter, lfilter, oaconvolve

from training.material.bands.render import BAND_LENGTH, BAND_RATE
from training.material.clip import Array, log_uniform

# For each stem: the mean and spread of its level while it plays, the mean level of its
# reverberation, all in dB, and the range of the frequency below which it is cut, in Hz.
_CHANNELS = {
    "lead": (-4.5, 2.5, -11, (70, 180)),
    "bass": (-6.5, 2.5, -35, (20, 60)),
    "drums": (-7.5, 2.5, -16, (20, 60)),
    "other": (-4.0, 2.0, -9, (50, 200)),
}
_OCTAVE_EDGES_HZ = np.array([30, 60, 120, 240, 480, 960, 1920, 3840, 7680, 11025])
_RECORD_DB = np.array([-14, -7, -7, -9, -9, -12, -15, -18, -24])  # each octave's share of a record
_HZ = np.maximum(fft.rfftfreq(BAND_LENGTH, 1 / BAND_RATE), 1).astype(np.float32)
_BLOCK = 49  # samples for which a compressor's gain is worked out; it divides `BAND_LENGTH`


def at_level(sound: Array, level_db: float) -> Array:
    """The sound, scaled so that it has that level while it plays."""
    power = (sound.reshape(-1, BAND_RATE // 5) ** 2).mean(axis=1)
    playing = power[power >= power.max() / 100].mean()
    return sound * np.float32(10 ** (level_db / 20) / np.sqrt(playing + 1e-20))


def mix_down(dry: Mapping[str, Array], rng: Generator) -> dict[str, Array]:
    """The stems of the finished record, whose sum has a peak of 1."""
    stems = {name: _channel(sound, *_CHANNELS[name], rng) for name, sound in dry.items()}
    spectra = {name: fft.rfft(sound) for name, sound in stems.items()}
    response = _mastering_response(np.sum(list(spectra.values()), axis=0), rng)
    stems = {name: fft.irfft(spectrum * response) for name, spectrum in spectra.items()}
    mix = np.sum(list(stems.values()), axis=0)
    gain = _compression(mix, rng.uniform(1, 3), rng)
    gain *= _limiting(mix * gain, crest_db=rng.uniform(10, 17))
    gain /= abs(mix * gain).max()
    return {name: (sound * gain).astype(np.float32) for name, sound in stems.items()}


def _channel(
    sound: Array,
    level_db: float,
    spread_db: float,
    wet_db: float,
    cut_hz: tuple[float, float],
    rng: Generator,
) -> Array:
    if not sound.any():
        return sound
    gains_db = np.interp(np.log(_HZ), np.log(np.geomspace(40, 10000, 14)), rng.normal(0, 3, 14))
    response = 10 ** (gains_db / 20) / np.hypot(1, (log_uniform(rng, *cut_hz) / _HZ) ** 2)
    sound = at_level(fft.irfft(fft.rfft(sound) * response.astype(np.float32)), 0)
    sound = sound * _compression(sound, rng.uniform(1, 4), rng)
    if rng.random() < 0.3:  # an overdriven preamplifier or tape
        sound = np.tanh(at_level(sound, rng.uniform(-12, -4)))
    sound = oaconvolve(sound, _plate(rng.normal(wet_db, 4), rng))[:BAND_LENGTH]
    return at_level(sound, rng.normal(level_db, spread_db))


def _plate(wet_db: float, rng: Generator) -> Array:
    """The impulse response of a studio's reverberation, which has little bass."""
    decay_s = log_uniform(rng, 0.4, 2.2)
    times_s = np.arange(int(decay_s * BAND_RATE)) / BAND_RATE
    band = butter(1, (rng.uniform(100, 300), rng.uniform(3000, 8000)), "bandpass", fs=BAND_RATE)
    tail = lfilter(*band, rng.normal(size=len(times_s))) * 10 ** (-3 * times_s / decay_s)
    tail *= times_s > rng.uniform(0.005, 0.04)
    tail *= 10 ** (wet_db / 20) / np.sqrt(2 * np.sum(tail**2))
    tail[0] = 1
    return tail.astype(np.float32)


def _mastering_response(spectrum: Array, rng: Generator) -> Array:
    """An equaliser that takes the mix part of the way to the spectrum of a record."""
    octaves = np.add.reduceat(abs(spectrum) ** 2, np.searchsorted(_HZ, _OCTAVE_EDGES_HZ[:-1]))
    wanted_db = _RECORD_DB + rng.normal(0, 2, 9) + rng.normal(0, 0.7) * np.arange(-4, 5)
    errors_db = wanted_db - 10 * np.log10(octaves / octaves.sum() + 1e-9)
    gains_db = np.clip(rng.uniform(0.4, 0.9) * errors_db, -8, 8)
    centres_hz = np.sqrt(_OCTAVE_EDGES_HZ[:-1] * _OCTAVE_EDGES_HZ[1:])
    return (10 ** (np.interp(np.log(_HZ), np.log(centres_hz), gains_db) / 20)).astype(np.float32)


def _compression(sound: Array, ratio: float, rng: Generator) -> Array:
    """The gain, at each sample, of a compressor that sets in a little under the mean level."""
    power = (sound.reshape(-1, _BLOCK) ** 2).mean(axis=1)
    pole = np.exp(-_BLOCK / BAND_RATE / log_uniform(rng, 0.02, 0.15))
    level = lfilter([1 - pole], [1, -pole], power, zi=[power.mean()])[0]
    excess = np.maximum(level / (power.mean() * rng.uniform(0.3, 1)), 1)
    return _at_each_sample(excess ** ((1 / ratio - 1) / 2))


def _limiting(sound: Array, crest_db: float) -> Array:
    """The gain of a limiter that looks ahead, and holds peaks so far above the mean level."""
    peaks = abs(sound).reshape(-1, _BLOCK).max(axis=1)
    gains = np.minimum(sound.std() * 10 ** (crest_db / 20) / (peaks + 1e-9), 1)
    return _at_each_sample(uniform_filter1d(minimum_filter1d(gains, 7), 5))


def _at_each_sample(gains: Array) -> Array:
    centres = _BLOCK * (np.arange(len(gains)) + 0.5)
    return np.interp(np.arange(BAND_LENGTH), centres, gains).astype(np.float32)
