"""Hits played on a kit. A drum is one draw of decaying noise, which every hit of it repeats."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from gpseg.dsp.sound import Samples, Signal
from gpseg.dsp.tape import overlap
from gpseg.music.drums import KINDS, Hit
from gpseg.music.kit import BAND_EDGES_HZ, PLAIN_KIT, USUAL_VELOCITY, DrumSound, Kit
from gpseg.music.timbre import loudness_db

_STROKE_S = 2  # a whole number, so that a seed draws the same frequencies at every rate
_ATTACK_S, _RELEASE_S = 0.001, 0.3


class WithDrums:
    """A `Signal` that begins at ``start_s``, and hits added to it as it is read.

    A drum that the kit lacks is played on `PLAIN_KIT`.
    """

    def __init__(
        self, signal: Signal, start_s: float, hits: Sequence[Hit], kit: Kit, seed: int
    ) -> None:
        self.rate, self._signal = signal.rate, signal
        self._hits = sorted(hits, key=lambda hit: hit.time_s)
        self._starts = np.array([round((hit.time_s - start_s) * self.rate) for hit in self._hits])
        sounds = PLAIN_KIT | {sound.drum: sound for sound in kit}
        played = {hit.drum for hit in hits}
        self._strokes = {drum: stroke(sounds[drum], self.rate, seed) for drum in played}

    def __len__(self) -> int:
        return len(self._signal)

    def read(self, start: int, stop: int) -> Samples:
        samples = self._signal.read(start, stop)
        heard = samples[max(-start, 0) : max(len(self) - start, 0)]
        start, length = max(start, 0), _STROKE_S * self.rate
        for number in range(*np.searchsorted(self._starts, (start - length, stop))):
            hit = self._hits[number]
            inside, part = overlap(start, len(heard), int(self._starts[number]), length)
            gain = 10 ** ((loudness_db(hit.velocity) - loudness_db(USUAL_VELOCITY)) / 20)
            heard[inside] += gain * self._strokes[hit.drum][part]
        return samples


def stroke(sound: DrumSound, rate: int, seed: int) -> Samples:
    """One hit at `USUAL_VELOCITY`. Each band has exactly the energy that the sound gives it."""
    rng, length = np.random.default_rng([seed, KINDS.index(sound.drum)]), _STROKE_S * rate
    phases = np.exp(2j * np.pi * rng.random(_STROKE_S * BAND_EDGES_HZ[-1]))
    times_s = np.arange(length) / rate
    gate = np.minimum(times_s / _ATTACK_S, (_STROKE_S - times_s) / _RELEASE_S).clip(0, 1)
    samples = np.zeros(length)
    bands = zip(pairwise(BAND_EDGES_HZ), sound.levels_db, sound.decays_ms, strict=True)
    for (low_hz, high_hz), level_db, decay_ms in bands:
        if 2 * low_hz < rate:
            spectrum = phases[: _STROKE_S * high_hz].copy()
            spectrum[: _STROKE_S * low_hz] = 0
            envelope = gate * np.exp(-500 * times_s / decay_ms)
            noise = np.fft.irfft(spectrum, length) * envelope
            share = min((rate / 2 - low_hz) / (high_hz - low_hz), 1)  # that the rate can hold
            energy = share * 10 ** (level_db / 10) * (envelope @ envelope)
            samples += noise * np.sqrt(energy / (noise @ noise))
    return samples.astype(np.float32)
