"""Short-time spectra of all channels at their own rate, and the way back to sound.

Frame n is centred on sample n × hop. Frames that are left as they are give back the input exactly.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from gpseg.dsp.arrays import Floats
from gpseg.dsp.spectrogram import periodic_hann

OVERLAP = 4  # the frames that cover each sample

Spectra = NDArray[np.complex64]  # (..., channels, frames, bins)


@dataclass(frozen=True)
class Framing:
    """Hann windows of `OVERLAP` hops, each of ``hop`` samples."""

    rate: int
    hop: int

    @classmethod
    def lasting(cls, window_s: float, rate: int) -> "Framing":
        """With a window of about that length, which is quick to transform."""
        return cls(rate, fft.next_fast_len(round(window_s * rate / OVERLAP), real=True))

    @property
    def window(self) -> int:
        return OVERLAP * self.hop

    @property
    def hop_s(self) -> float:
        return self.hop / self.rate

    @property
    def bin_hz(self) -> float:
        return self.rate / self.window

    def frames(self, length: int) -> range:
        """Every frame that touches a sound of ``length`` samples."""
        return range(1 - OVERLAP // 2, (length - 1) // self.hop + OVERLAP // 2 + 1)

    def span(self, frames: range) -> tuple[int, int]:
        """The start and stop of the samples that those frames cover."""
        return frames[0] * self.hop - self.window // 2, frames[-1] * self.hop + self.window // 2

    def analyse(self, samples: Floats) -> Spectra:
        """The spectra of a `span` of samples, given as (samples, channels)."""
        channels = np.ascontiguousarray(samples.T, np.float32)
        framed = sliding_window_view(channels, self.window, axis=1)[:, :: self.hop]
        return fft.rfft(framed * self._taper)

    def synthesise(self, runs: Iterable[Spectra], length: int) -> Iterator[Floats]:
        """Overlap-add runs of spectra, which together hold all the `frames` of a sound.

        Yields blocks of shape (..., samples, channels).
        """
        taper = self._taper * np.float32(self.hop / (self._taper @ self._taper))
        position = self.span(self.frames(length))[0]
        unfinished: Floats | float = 0.0
        for spectra in runs:
            *outer, count, _ = spectra.shape
            grains = (fft.irfft(spectra) * taper).reshape(*outer, count, OVERLAP, self.hop)
            hops = np.zeros((*outer, count + OVERLAP - 1, self.hop), np.float32)
            hops[..., : OVERLAP - 1, :] = unfinished
            for step in range(OVERLAP):
                hops[..., step : step + count, :] += grains[..., step, :]
            finished, unfinished = hops[..., :count, :].reshape(*outer, -1), hops[..., count:, :]
            block = finished[..., max(-position, 0) : length - position]
            position += count * self.hop
            if block.shape[-1]:
                yield block.swapaxes(-1, -2)

    @cached_property
    def _taper(self) -> Floats:
        return periodic_hann(self.window).astype(np.float32)
