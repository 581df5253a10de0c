"""From blocks of any channels and rate to one channel at the rate that an analysis asks for."""

import os
import sys
import tempfile
import threading
import weakref
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from typing import IO

import numpy as np
import soxr
from numpy.typing import NDArray

from gpseg.base.errors import OutputError
from gpseg.base.threads import consume
from gpseg.dsp.sound import Samples, Signal
from gpseg.io.audio.stream import Block
from gpseg.io.text import reason

_SPOOL_BYTES = 4 << 20  # a longer signal moves to a temporary file
_CANCELLED_POWER = 0.25  # a mix this much weaker than one with channels inverted has cancelled
_COVARIANCE_SAMPLES = 1024  # from each block


def mix_down(
    blocks: Callable[[], Iterable[Block]], channels: int, rate: int, new_rates: Collection[int]
) -> list[Signal]:
    """The mean of the channels at each new rate.

    If the channels cancel, a second pass inverts those in opposite phase.
    """
    weights = np.full(channels, 1 / channels, np.float32)
    signals, covariance = _mix(blocks(), weights, rate, new_rates)
    leading = np.linalg.eigh(covariance)[1][:, -1]
    first_strong = leading[(abs(leading) > abs(leading).max() / 2).argmax()]  # keeps its polarity
    aligned = np.where(leading * first_strong < 0, -weights, weights)
    if weights @ covariance @ weights < _CANCELLED_POWER * (aligned @ covariance @ aligned):
        signals, _ = _mix(blocks(), aligned, rate, new_rates)
    return signals


def _mix(
    blocks: Iterable[Block], weights: Samples, rate: int, new_rates: Collection[int]
) -> tuple[list[Signal], NDArray[np.float64]]:
    """The weighted sum of the channels, and their covariance."""
    covariance = np.zeros((len(weights), len(weights)))

    def mixed() -> Iterator[Samples]:
        for block in blocks:
            sample = block[:: 1 + len(block) // _COVARIANCE_SAMPLES].astype(np.float64)
            sample -= sample.mean(axis=0)
            covariance[:] += sample.T @ sample
            yield np.array(block @ weights if len(weights) > 1 else block[:, 0], np.float32)

    return _as_signals(mixed(), rate, new_rates), covariance


def as_signal(blocks: Iterable[Samples], rate: int, new_rate: int, quality: str = "HQ") -> Signal:
    """Blocks of one channel, resampled while the next are made. ``quality`` is one of soxr's."""
    return _as_signals(blocks, rate, [new_rate], quality)[0]


def _as_signals(
    blocks: Iterable[Samples], rate: int, new_rates: Collection[int], quality: str = "HQ"
) -> list[Signal]:
    streams = {
        _SpooledSignal(new): soxr.ResampleStream(rate, new, 1, quality=quality) for new in new_rates
    }

    def keep(samples: Samples) -> None:
        for signal, resampler in streams.items():
            signal.append(samples if signal.rate == rate else resampler.resample_chunk(samples))

    consume(keep, blocks)
    for signal, resampler in streams.items():
        signal.append(resampler.resample_chunk(np.zeros(0, np.float32), last=True))
        if not len(signal):  # a few samples can resample to none
            signal.append(np.zeros(1, np.float32))
    return list(streams)


class _SpooledSignal:
    """A signal that is kept in memory while short, and in a nameless temporary file after."""

    def __init__(self, rate: int) -> None:
        self.rate = rate
        self._length = 0
        self._lock = threading.Lock()
        self._file = tempfile.SpooledTemporaryFile(_SPOOL_BYTES)  # noqa: SIM115
        weakref.finalize(self, _discard, self._file)

    def __len__(self) -> int:
        return self._length

    def append(self, samples: Samples) -> None:
        try:
            self._file.write(samples.data)
            self._file.flush()
        except OSError as error:
            place = f"{tempfile.gettempdir()} (TMPDIR moves it)"
            raise OutputError(f"cannot keep the sound in {place}: {reason(error)}") from None
        self._length += len(samples)

    def read(self, start: int, stop: int) -> Samples:
        chunk = np.zeros(stop - start, np.float32)
        first, last = max(start, 0), min(stop, self._length)
        if first >= last:
            return chunk
        wanted, offset = chunk[first - start : last - start].data, first * chunk.itemsize
        if sys.platform == "linux" and self._length * chunk.itemsize > _SPOOL_BYTES:
            os.preadv(self._file.fileno(), [wanted], offset)  # forked copies share its position
        else:
            with self._lock:
                self._file.seek(offset)
                self._file.readinto(wanted)
        return chunk


def _discard(file: IO[bytes]) -> None:
    with suppress(OSError):  # closing tries again to write what a full disk refused
        file.close()
