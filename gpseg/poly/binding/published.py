"""The likelihood as published: a chord's spectrum is the plain sum of its templates (3.1.3)."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from gpseg.dsp.sound import Samples
from gpseg.models.amplitude import CELL, fit_amplitude
from gpseg.models.circulant import multiplicity, periodogram
from gpseg.models.energies import Energy, Spectra
from gpseg.models.templates import THESIS_RATE, Template
from gpseg.poly.binding.chords import Chord

_DEEPEST = 1e-15  # of the highest peak: keeps extreme settings within single precision
_SILENT_POWER = 1e-10  # added to every sample's, so that digital silence has a finite energy


def template_bank(template: Template, f0_hz: NDArray[np.float64]) -> Callable[[int], Spectra]:
    """A function from a length to each pitch's spectrum at that length's Fourier frequencies."""

    @lru_cache(maxsize=24)
    def spectra(length: int) -> Spectra:
        frequency_hz = np.fft.rfftfreq(length, 1 / THESIS_RATE)
        power = template.spectrum(frequency_hz, f0_hz[:, None])
        return np.maximum(power / power.max(), _DEEPEST).astype(np.float32)

    return spectra


class PublishedStretch:
    """Some samples as one circulant process. There are no rests.

    Eq. 44 gives every fragment of constant amplitude a circulant of its own, for every chord that
    is tried. Here chords are compared at constant amplitude, and the recursion runs once, on the
    whole stretch whitened by the winner.
    """

    def __init__(
        self, samples: Samples, bank: Callable[[int], Spectra], energy: Energy, c0: float
    ) -> None:
        self._samples, self._bank, self._energy, self._c0 = samples, bank, energy, c0
        self._power = (periodogram(samples) + _SILENT_POWER).astype(np.float32)
        self._counts = multiplicity(len(samples)).astype(np.float32)
        self._scores: dict[Chord, float] = {frozenset(): np.inf}

    def score(self, chord: Chord) -> float:
        if chord not in self._scores:
            spectra = self._spectrum(chord)[None]
            self._scores[chord] = float(self._energy(self._power, spectra, self._counts)[0])
        return self._scores[chord]

    def additions(self, chord: Chord) -> NDArray[np.float64]:
        spectra = self._bank(len(self._samples)) + self._spectrum(chord)
        return self._energy(self._power, spectra, self._counts)

    def energy(self, chord: Chord) -> float:
        length, spectrum = len(self._samples), self._spectrum(chord)
        white = np.fft.irfft(np.fft.rfft(self._samples) / np.sqrt(spectrum), length)
        varying = fit_amplitude(white, CELL, self._c0, _SILENT_POWER)[0]
        constant = fit_amplitude(white, length, 0.0, _SILENT_POWER)[0]
        return self.score(chord) + varying - constant

    def _spectrum(self, chord: Chord) -> Spectra:
        return self._bank(len(self._samples))[sorted(chord)].sum(axis=0)
