"""Follow the waveform of mains hum, so that it can be subtracted.

The period of a melody is measured on the waveform, so it is not enough to lower the spectrum.
"""

from dataclasses import dataclass

import numpy as np

from gpseg.dsp.arrays import TINY, Complexes, Floats, split
from gpseg.dsp.hum import find_mains, steady_spectrum
from gpseg.dsp.running import running_sum
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import spectra

_HOP_S, _WINDOW_HOPS = 0.1, 2  # a hop holds whole cycles of either mains, so harmonics are bins
_TOP_HZ = 1000
_LEAST_FRAMES, _SAMPLED_FRAMES, _CHUNK_FRAMES = 10, 100, 100
_FAINTEST = 1e-3  # of the loudest partial: fainter hum does no harm
_STRONGEST = 3.0  # times the first two harmonics: a higher one above this is a held note
_SMOOTHING_FRAMES = 21
_MARGIN = 1.5  # no more than this times a harmonic's steady level is hum


@dataclass(frozen=True)
class Hum:
    """Hum as a sum of harmonics whose amplitudes change slowly.

    Attributes:
        hop: The samples from one frame to the next.
        amplitudes: Complex, (frames, harmonics).
        cycles: Each harmonic at unit amplitude for one hop, (harmonics, ``hop``).
    """

    hop: int
    amplitudes: Complexes
    cycles: Complexes

    def read(self, start: int, stop: int) -> Floats:
        """The waveform, whose amplitudes run straight from each frame to the next."""
        frames = np.arange(start // self.hop, stop // self.hop + 2)
        waves = (self.amplitudes.take(frames, axis=0, mode="clip") @ self.cycles).real
        faded = waves[:-1] + np.diff(waves, axis=0) * np.arange(self.hop) / self.hop
        return faded.ravel()[start % self.hop :][: stop - start]


def find_hum(signal: Signal) -> Hum | None:
    """The hum, if one of the mains' first two harmonics sounds throughout."""
    hop = round(_HOP_S * signal.rate)
    window, bin_hz = _WINDOW_HOPS * hop, 1 / (_WINDOW_HOPS * _HOP_S)
    frames = range(1, len(signal) // hop)  # those that lie wholly within the signal
    if len(frames) < _LEAST_FRAMES:
        return None
    sampled = frames[:: len(frames) // _SAMPLED_FRAMES + 1]
    magnitudes = np.abs(spectra(signal, sampled, window, hop)[:, : round(_TOP_HZ / bin_hz)])
    steady = steady_spectrum(magnitudes)
    mains_hz = find_mains(steady, 0.0, bin_hz, _FAINTEST * float(magnitudes.max()))
    if mains_hz is None:
        return None
    bins = np.arange(0, len(steady), round(mains_hz / bin_hz))[1:]
    bins = bins[steady[bins] <= _STRONGEST * steady[bins[:2]].max()]
    chunks = split(frames, _CHUNK_FRAMES)
    heard = np.vstack([spectra(signal, chunk, window, hop)[:, bins] for chunk in chunks])
    tracks = [_steady_part(*pair) for pair in zip(heard.T, steady[bins], strict=True)]
    cycles = np.exp(2j * np.pi * bins[:, None] * np.arange(hop) / window)
    return Hum(hop, np.transpose(tracks), cycles)


def _steady_part(heard: Complexes, level: float) -> Complexes:
    """One harmonic without the music, with a frame added at each end.

    It is a running mean in which frames far above the steady ``level`` count for little. The mains
    are never quite on frequency, so the phase's mean turn a frame is taken out meanwhile.
    """
    heard = np.pad(heard.astype(np.complex128), 1)
    weights = (1 + (np.abs(heard) / (_MARGIN * level + TINY)) ** 2) ** -3.0
    weights[[0, -1]] = 0
    weighted = weights * heard
    turns = np.exp(1j * np.angle(np.vdot(weighted[:-1], weighted[1:])) * np.arange(len(heard)))
    level_parts, taper = weighted / turns, np.hanning(_SMOOTHING_FRAMES)
    sums = running_sum(level_parts.real, taper) + 1j * running_sum(level_parts.imag, taper)
    mean = sums / (running_sum(weights, taper) + TINY)
    capped: Complexes = mean * np.minimum(_MARGIN * level / (np.abs(mean) + TINY), 1)
    return capped * turns
