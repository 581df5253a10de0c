"""A stretch of a recording, and the spectra from which its bass is found.

Frames are `HOP_S` apart, and frame 0 is centred on the passage's first sample. Magnitudes are in
units of the passage's reference level, so that no cue depends on the gain.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from gpseg.dsp.arrays import TINY, Floats, Integers
from gpseg.dsp.pitch import hz_to_midi, midi_to_hz
from gpseg.dsp.sound import ArraySignal, Samples
from gpseg.dsp.spectrogram import peaks, spectra
from gpseg.dsp.tuning import mean_tuning
from gpseg.mono.bass.kick import kick_sound

RATE, LOW_RATE = 16000, 2000  # of the recording, and of the copy in which pitch is sought
HOP_S = 0.01
HOP = round(HOP_S * LOW_RATE)
STRIDE = 3  # frames from one long spectrum to the next

PITCHES = np.arange(22, 61)  # MIDI numbers, from a five-string tuned down to middle C
BINS_A_SEMITONE = 2
GRID = np.arange(10, 81, 1 / BINS_A_SEMITONE)  # the MIDI numbers of a long spectrum's bins
BASS_BINS = slice(*np.searchsorted(GRID, (24, 58)))  # where a bass has its strongest partial
SHORT_BIN_HZ = LOW_RATE / 256

_LONG_S, _MOST_CYCLES = 0.18, 48  # a long window, which is shorter for a high partial
_SHORT_WINDOW, _TUNING_WINDOW = 128, 400  # samples at `LOW_RATE`
_LOUD = 0.8  # the quantile of the frames' strongest low partials that is the reference level


class Passage:
    """Samples at `RATE`, and their spectra.

    Attributes:
        frames: The numbers of its frames, from 0.
        low: The samples at `LOW_RATE`, less the kick drum. The spectra are of these.
        kick: The kick drum's share of them.
        long: (`GRID`, every `STRIDE`th frame): magnitudes under windows of up to 180 ms.
    """

    def __init__(self, samples: Samples) -> None:
        self.frames = np.arange(len(samples) // round(HOP_S * RATE) // STRIDE * STRIDE)
        self.low = soxr.resample(samples, RATE, LOW_RATE, "MQ")
        self.kick = kick_sound(self.low)
        self.low -= self.kick
        self.tuning_hz = _tuning_hz(self.low)
        long = self._long_spectra(_LONG_S)
        self.reference = float(np.quantile(long[BASS_BINS].max(axis=0), _LOUD)) + 1e-9
        self.long = long / self.reference
        self.low /= self.reference
        self.kick /= self.reference

    @cached_property
    def short(self) -> NDArray[np.complex64]:
        """(frames, bins of `SHORT_BIN_HZ`): complex spectra of 64 ms."""
        signal, size = ArraySignal(self.low, LOW_RATE), round(LOW_RATE / SHORT_BIN_HZ)
        return spectra(signal, range(len(self.frames)), _SHORT_WINDOW, HOP, size)

    @cached_property
    def brief(self) -> Floats:
        """As `long`, under a window half as long, for quick notes."""
        return self._long_spectra(_LONG_S / 2)

    def partials(self, hz: Floats, count: int, lags: Sequence[int] = (0,)) -> NDArray[np.complex64]:
        """(lags, count, frames): the short spectra at the harmonics of each frame's frequency.

        The frequencies are those of the last frames, and each is read so many frames later.
        """
        length, width = self.short.shape
        bins = np.rint(np.outer(np.arange(1, count + 1), hz / SHORT_BIN_HZ)).astype(int)
        frames = (self.frames[length - len(hz) :] + np.array(lags)[:, None]).clip(0, length - 1)
        return self.short.take(frames[:, None] * width + bins.clip(0, width - 1))

    def between(self, starts: Integers, stops: Integers) -> Floats:
        """(`GRID`, stretches): a spectrum of each stretch of frames, under a window as long."""
        lengths = np.maximum(stops - starts, 4)[:, None] * HOP
        places = np.arange(lengths.max())
        steps = (np.pi / lengths).astype(np.float32)
        tapers = steps * np.sin(np.minimum(steps * places.astype(np.float32), np.pi))
        framed = self.low.take(starts[:, None] * HOP + places, mode="clip") * tapers
        magnitudes = LOW_RATE * np.abs(np.fft.rfft(framed, LOW_RATE, norm="forward"))  # 1 Hz apart
        edges = np.rint(midi_to_hz(np.r_[GRID, GRID[-1] + 0.5] - 0.25, self.tuning_hz)).astype(int)
        return np.maximum.reduceat(magnitudes.T, edges)[:-1] + np.float32(TINY)

    def _long_spectra(self, window_s: float) -> Floats:
        kernels = _kernels(window_s, round(self.tuning_hz))
        padded = np.pad(self.low, kernels.shape[1] // 2)
        framed = sliding_window_view(padded, kernels.shape[1])[:: HOP * STRIDE]
        parts = kernels @ np.ascontiguousarray(framed[: len(self.frames) // STRIDE]).T
        parts *= parts
        return np.sqrt(parts[: len(GRID)] + parts[len(GRID) :] + TINY)


def _tuning_hz(low: Samples) -> float:
    """The frequency of A4 that suits the peaks of the low spectrum."""
    frames = range(len(low) // _TUNING_WINDOW + 1)
    signal = ArraySignal(low, LOW_RATE)
    magnitudes = np.abs(spectra(signal, frames, _TUNING_WINDOW, _TUNING_WINDOW, LOW_RATE // 2))
    _, bins, heights = peaks(magnitudes, 0.1 * magnitudes.max(axis=1, keepdims=True))
    return mean_tuning(hz_to_midi(2 * bins), heights * bins)  # a higher peak's pitch is surer


@lru_cache(maxsize=8)
def _kernels(window_s: float, tuning_hz: float) -> Samples:
    """(2 × `GRID`, samples): a tapered cosine for each bin, and then a tapered sine for each."""
    hz = midi_to_hz(GRID, tuning_hz)[:, None]
    times_s = np.arange(-window_s / 2, window_s / 2, 1 / LOW_RATE)
    lengths_s = np.minimum(window_s, _MOST_CYCLES / hz)
    tapers = np.cos(np.pi * np.clip(times_s / lengths_s, -0.5, 0.5)) ** 2
    waves = 2 * tapers / tapers.sum(axis=1, keepdims=True) * np.exp(2j * np.pi * hz * times_s)
    return np.concatenate([waves.real, waves.imag], dtype=np.float32)
