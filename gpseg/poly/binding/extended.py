"""The likelihood with what the thesis lacks: a noise floor, rests, and a level for each note.

A stretch is an envelope times a stationary sound. The envelope comes from the amplitude recursion
and is divided out. What is left has the spectrum ``Σ level × template``, summed over the chord's
notes and a few bands of noise, and a rest is the noise alone.
"""

from functools import lru_cache

import numpy as np
from numba import njit
from numpy.typing import NDArray

from gpseg.dsp.sound import Samples
from gpseg.models.amplitude import CELL, fit_amplitude
from gpseg.models.energies import Energy, Spectra
from gpseg.poly.binding.bands import NOISE_BANDS, Bands
from gpseg.poly.binding.chords import Chord

_TAPER = 320  # samples that are tapered at each end: 40 ms
_MASKING = 0.003  # what lies 25 dB under the stretch's mean power is not evidence
_FLOOR = 1e-5  # nor is what lies 50 dB under the recording's loud passages
_LEVEL_STEPS = 8  # of the multiplicative update of a chord's levels
_SHORTLIST = 3  # of the pitches that might join a chord, those fitted in full


@lru_cache(maxsize=64)
def _taper(length: int) -> NDArray[np.float64]:
    ramp = min(_TAPER, length // 2)
    rise = np.sin(np.pi / 2 * (np.arange(ramp) + 0.5) / max(ramp, 1)) ** 2
    return np.concatenate([rise, np.ones(length - 2 * ramp), rise[::-1]])


def _band_power(samples: NDArray[np.floating], bands: Bands) -> NDArray[np.float64]:
    """The mean power in each band, with both ends of the samples tapered."""
    taper = _taper(len(samples))
    power = np.abs(np.fft.rfft(samples * taper, bands.size)[: bands.edges[-1]]) ** 2
    return np.add.reduceat(power, bands.edges[:-1]) * bands.gain / (taper @ taper)


class ExtendedStretch:
    """A `Stretch` under this likelihood. The recording's loud passages must have a power of 1."""

    def __init__(self, samples: Samples, bands: Bands, energy: Energy, c0: float) -> None:
        length, samples = len(samples), samples - samples.mean()
        varying, variances = fit_amplitude(samples, CELL, c0, _FLOOR)
        centres = (np.arange(len(variances)) + 0.5) * CELL
        envelope = np.interp(np.arange(length), centres, np.sqrt(variances))
        variance = variances.mean()
        power = _band_power(samples / envelope, bands) + _FLOOR / variance
        mean = power @ bands.shares
        self._loudness = mean * variance
        self._base = varying + (length + 1) * np.log(mean)
        self._power = (power / mean + _MASKING).astype(np.float32)
        self._counts = bands.shares * np.float32(length)
        self._templates, self._energy = bands.templates, energy
        self._fits: dict[Chord, tuple[float, Spectra, Spectra]] = {}

    def score(self, chord: Chord) -> float:
        return self._fit(chord)[0]

    def additions(self, chord: Chord) -> NDArray[np.float64]:
        """Each added pitch's level is fitted with the others held, and the best few in full."""
        notes = self._templates[:-NOISE_BANDS]
        spectra = _with_each(self._power, self._counts, self._fit(chord)[2], notes)
        rough = self._energy(self._power, spectra, self._counts)
        for pitch in rough.argsort()[:_SHORTLIST].tolist():
            rough[pitch] = min(rough[pitch], self.score(chord | {pitch}))
        return rough

    def energy(self, chord: Chord) -> float:
        return self._base + self.score(chord)

    def levels(self, chord: Chord) -> dict[int, float]:
        """The height of each note's strongest partial, as power."""
        return dict(zip(sorted(chord), self._fit(chord)[1] * self._loudness, strict=False))

    def _fit(self, chord: Chord) -> tuple[float, Spectra, Spectra]:
        """A chord's score, the levels of its notes and then of the noise, and its spectrum."""
        if chord not in self._fits:
            rows = np.array([*sorted(chord), *range(-NOISE_BANDS, 0)])
            levels, spectrum = _fit_levels(self._power, self._counts, self._templates, rows)
            score = self._energy(self._power, spectrum[None], self._counts)[0]
            self._fits[chord] = float(score), levels, spectrum
        return self._fits[chord]


@njit(cache=True, fastmath=True, error_model="numpy", nogil=True)
def _fit_levels(
    power: Spectra, counts: Spectra, templates: Spectra, rows: NDArray[np.int64]
) -> tuple[Spectra, Spectra]:
    """The levels of some templates that lower the Gaussian energy, by multiplicative steps."""
    levels = np.ones(len(rows), np.float32)
    spectrum, seen, expected = np.empty_like(power), np.empty_like(power), np.empty_like(power)
    for step in range(_LEVEL_STEPS + 1):
        spectrum[:] = 1e-9
        for i, row in enumerate(rows):
            template, level = templates[row], levels[i]
            for k in range(len(power)):
                spectrum[k] += level * template[k]
        if step == _LEVEL_STEPS:
            break
        for k in range(len(power)):
            expected[k] = counts[k] / spectrum[k]
            seen[k] = expected[k] * power[k] / spectrum[k]
        for i, row in enumerate(rows):
            template, up, down = templates[row], np.float32(0), np.float32(0)
            for k in range(len(power)):
                up += template[k] * seen[k]
                down += template[k] * expected[k]
            levels[i] *= up / down
    return levels, spectrum


@njit(cache=True, fastmath=True, error_model="numpy", nogil=True)
def _with_each(power: Spectra, counts: Spectra, spectrum: Spectra, templates: Spectra) -> Spectra:
    """``spectrum`` plus each template, at the level that two Fisher scoring steps give it."""
    spectra = np.empty_like(templates)
    for row in range(len(templates)):
        template, level = templates[row], np.float32(0)
        for _ in range(2):
            excess = information = np.float32(0)
            for k in range(len(power)):
                total = spectrum[k] + level * template[k]
                weight = counts[k] * template[k] / (total * total)
                excess += weight * (power[k] - spectrum[k])
                information += weight * template[k]
            level = max(excess / information, np.float32(0))
        for k in range(len(power)):
            spectra[row, k] = spectrum[k] + level * template[k]
    return spectra
