"""The bass's own waveform, rebuilt from its notes.

Each harmonic of a note is taken to be a sinusoid whose complex amplitude is a slowly varying
Gaussian process. Its posterior mean is the note's stretch of sound under a comb filter. Other
instruments often play on those harmonics, so none is taken louder than this bass usually has it.
The constants were set by trial.
"""

from collections.abc import Sequence

import numpy as np

from gpseg.dsp.arrays import TINY, Floats
from gpseg.music.notes import Note

_HARMONICS, _STRONG_HARMONICS = 12, 3  # that are kept, and that give a note its level
_TOOTH_HZ = 14.0  # from the middle of a tooth of the comb to its foot
_USUAL = 0.2  # the quantile of a harmonic's size, among the notes, that is the bass's own
_RELEASE_S = 0.04  # for which a note is followed past its end, if no other has begun


def bass_waveform(samples: Floats, rate: float, start_s: float, notes: Sequence[Note]) -> Floats:
    """The bass's share of samples that begin at ``start_s``. The notes are in order of onset."""
    waveform = np.zeros_like(samples)
    if not notes:
        return waveform
    spans_s = np.array([(note.onset_s, note.offset_s + _RELEASE_S) for note in notes])
    spans_s[:-1, 1] = np.minimum(spans_s[:-1, 1], spans_s[1:, 0])
    spans = [slice(*ends) for ends in np.rint((spans_s - start_s) * rate).astype(int).clip(0)]
    combs = [_Comb(samples[s], rate, n.frequency_hz) for s, n in zip(spans, notes, strict=True)]
    sizes = np.array([comb.sizes for comb in combs])
    sizes /= np.linalg.norm(sizes[:, :_STRONG_HARMONICS], axis=1, keepdims=True) + TINY
    gains = np.minimum(np.quantile(sizes, _USUAL, axis=0) / (sizes + TINY), 1)
    gains[:, 0] = 1
    for span, comb, note_gains in zip(spans, combs, gains, strict=True):
        waveform[span] = comb.filtered(note_gains)
    return waveform


class _Comb:
    """One note's samples under a comb filter, and the size of each of its harmonics."""

    def __init__(self, samples: Floats, rate: float, fundamental_hz: float) -> None:
        self._length, size = len(samples), (len(samples) // 256 + 2) * 256
        hz = np.fft.rfftfreq(size, 1 / rate)
        numbers = np.rint(hz / fundamental_hz)
        away = np.minimum(np.abs(hz - numbers * fundamental_hz) / _TOOTH_HZ, 1)
        self._spectrum = np.fft.rfft(samples, size) * np.cos(np.pi / 2 * away) ** 2
        self._numbers = np.minimum(numbers, _HARMONICS + 1).astype(int)
        powers = np.bincount(self._numbers, np.abs(self._spectrum) ** 2, _HARMONICS + 2)
        self.sizes = np.sqrt(powers[1:-1])

    def filtered(self, gains: Floats) -> Floats:
        return np.fft.irfft(self._spectrum * np.r_[0, gains, 0][self._numbers])[: self._length]
