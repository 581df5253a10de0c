"""The bass's own waveform, rebuilt from its notes so that it can be taken out of the mix.

In the model, each harmonic of a note is a sinusoid whose complex amplitude is a slowly varying
Gaussian process. Its posterior mean is the note's stretch of sound under a comb filter. Other
instruments often play on those harmonics, so none is taken louder than this bass usually has it.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence

import numpy as np
import soxr

from gpseg.base.forks import fork_map
from gpseg.dsp.arrays import TINY, Floats
from gpseg.dsp.sound import Samples, Signal
from gpseg.mono.bass.passage import LOW_RATE, RATE
from gpseg.mono.bass.track import passage_spans
from gpseg.music.notes import Note

_HARMONICS, _STRONG_HARMONICS = 12, 3  # that are taken out, and that give a note its level
_TOOTH_HZ = 14.0  # from the middle of a tooth of the comb to its foot
_USUAL = 0.2  # the quantile of a harmonic's size among the notes that is the bass's; set by trial
_RELEASE_S = 0.04  # for which a note is followed past its end, if no other has begun
_MARGIN_S = 1.0
_STEP = RATE // LOW_RATE


def without_bass(signal: Signal, notes: Sequence[Note]) -> Iterator[Samples]:
    """A signal at `RATE` less those notes of its bass, in successive blocks."""

    def block(span: range) -> Samples:
        return signal.read(span.start, span.stop) - bass_sound(signal, notes, span)

    return fork_map(block, passage_spans(len(signal)))


def bass_sound(signal: Signal, notes: Sequence[Note], span: range) -> Samples:
    """The bass's share of a span of samples. The notes are in order, and do not overlap."""
    margin = round(_MARGIN_S * RATE)
    start, stop = span.start - margin, span.stop + margin
    first = bisect_left(notes, start / RATE, key=lambda note: note.offset_s)
    near = notes[first : bisect_left(notes, stop / RATE, key=lambda note: note.onset_s)]
    if not near:
        return np.zeros(len(span), np.float32)
    low = soxr.resample(signal.read(start, stop), RATE, LOW_RATE, "MQ")
    onsets_s = np.array([note.onset_s for note in near])
    offsets_s = np.minimum(
        [note.offset_s + _RELEASE_S for note in near], np.r_[onsets_s[1:], np.inf]
    )
    edges = (
        np.rint((np.c_[onsets_s, offsets_s] * RATE - start) / _STEP).astype(int).clip(0, len(low))
    )
    combs = [_Comb(low[a:b], note.frequency_hz) for (a, b), note in zip(edges, near, strict=True)]
    sound = np.zeros_like(low)
    for (a, b), comb, gains in zip(
        edges, combs, _gains(np.array([c.sizes for c in combs])), strict=True
    ):
        sound[a:b] = comb.filtered(gains)
    return soxr.resample(sound, LOW_RATE, RATE, "MQ")[margin : margin + len(span)]


def _gains(sizes: Floats) -> Floats:
    """How much of each of (notes, harmonics) is the bass's, from their sizes in the mix."""
    shapes = sizes / (np.linalg.norm(sizes[:, :_STRONG_HARMONICS], axis=1, keepdims=True) + TINY)
    gains = np.minimum(np.quantile(shapes, _USUAL, axis=0) / (shapes + TINY), 1)
    gains[:, 0] = 1
    return gains


class _Comb:
    """One note's samples at `LOW_RATE`, and the size of each of its harmonics."""

    def __init__(self, samples: Samples, fundamental_hz: float) -> None:
        self._length, self._size = len(samples), (len(samples) // 256 + 2) * 256
        self._spectrum = np.fft.rfft(samples, self._size)
        self._hz = np.arange(len(self._spectrum)) * (LOW_RATE / self._size)
        numbers = np.rint(self._hz / fundamental_hz)
        self._spectrum *= _tooth(self._hz - numbers * fundamental_hz)
        self._numbers = np.minimum(numbers, _HARMONICS + 1).astype(int)
        power = np.bincount(self._numbers, np.abs(self._spectrum) ** 2, _HARMONICS + 2)
        self.sizes = np.sqrt(power[1:-1])

    def filtered(self, gains: Floats) -> Floats:
        """The harmonics at those gains. The filter's droop at the note's two ends is made good."""
        sound = np.fft.irfft(self._spectrum * np.concatenate([[0], gains, [0]])[self._numbers])
        droop = np.fft.irfft(np.fft.rfft(np.ones(self._length), self._size) * _tooth(self._hz))
        return sound[: self._length] / np.maximum(droop[: self._length], 0.5)


def _tooth(away_hz: Floats) -> Floats:
    return np.cos(np.pi / 2 * np.minimum(np.abs(away_hz) / _TOOTH_HZ, 1)) ** 2
