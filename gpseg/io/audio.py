"""A recording, from a file or an array: checked, cut to its excerpt, and mixed down on demand."""

import hashlib
import math
import os
import tempfile
import threading
import weakref
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soxr
from numpy.typing import ArrayLike, NDArray

from gpseg import progress
from gpseg.errors import ConfigError, InputError
from gpseg.io.decoders import BLOCK_SAMPLES, Block, Stream, open_stream
from gpseg.io.files import sha256
from gpseg.io.text import reason
from gpseg.notes import Source
from gpseg.sound import Samples, Signal

MOST_HOURS = 12
MOST_CHANNELS = 64
LEAST_RATE, MOST_RATE = 1_000, 768_000

_SPOOL_BYTES = 16 << 20  # a longer signal moves to a temporary file
_CANCELLED_POWER = 0.1  # a mix this much weaker than one with channels inverted has cancelled

Audio = str | os.PathLike[str] | ArrayLike


class Recording:
    """The stretch ``start_s`` to ``end_s`` of a sound. Its signals are timed from ``start_s``.

    Args:
        audio: A path, or an array of shape (samples,) or (samples, channels).
        rate: The array's samples a second. A file has its own.
    """

    def __init__(
        self,
        audio: Audio,
        rate: int | None = None,
        start_s: float | None = None,
        end_s: float | None = None,
    ) -> None:
        check_excerpt(start_s, end_s)
        self.path = Path(audio) if isinstance(audio, str | os.PathLike) else None
        self.name = "the array" if self.path is None else str(self.path)
        if self.path is None:
            self._stream, self._sha256 = _open_array(audio, rate)
        elif rate is not None:
            raise ConfigError("rate is for an array; a file has its own")
        else:
            self._stream, self._sha256 = _open_file(self.path)
        self.rate, self.channels = self._stream.rate, self._stream.channels
        self.subtype = self._stream.subtype
        self._first = round((start_s or 0) * self.rate)
        self._most = math.inf if end_s is None else round(end_s * self.rate) - self._first
        self._length: int | None = None
        self._signals: dict[int, Signal] = {}
        self._check_limits()

    @property
    def start_s(self) -> float:
        return self._first / self.rate

    @property
    def identity(self) -> str:
        """The same for the same excerpt of the same content, whatever the file's name."""
        return f"{self._sha256}:{self._first}:{self._most}"

    @property
    def length(self) -> int:
        """The excerpt's true length in samples, which costs a pass if none has been made."""
        return self._length or sum(len(block) for block in self.blocks())

    def source(self, length: int) -> Source:
        """The description of the excerpt, given its `length`."""
        path = None if self.path is None else str(self.path.resolve())
        end_s = (self._first + length) / self.rate
        return Source(path, self._sha256, self.rate, self.channels, self.start_s, end_s)

    def blocks(self, dtype: str = "float32") -> Iterator[Block]:
        """The excerpt at its own rate, in blocks of shape (samples, channels)."""
        done = 0
        for whole in self._stream.blocks(self._first, dtype):
            block = whole[: int(min(len(whole), self._most - done))]
            if not np.isfinite(block).all():
                at_s = (self._first + done + np.isfinite(block).all(axis=1).argmin()) / self.rate
                raise InputError(f"{self.name}: holds NaN or infinite samples, from {at_s:.3f} s")
            done += len(block)
            yield block
            if done >= self._most:
                break
        if not done:
            where = f" after {self.start_s:g} s" if self._first else ""
            raise InputError(f"{self.name}: holds no samples{where}")
        self._length = done

    def mono(self, rate: int | None = None) -> Signal:
        """The mean of the channels at ``rate``, with any in opposite phase inverted."""
        rate = rate or self.rate
        if rate not in self._signals:
            with progress.step("reading"):
                weights = np.full(self.channels, 1 / self.channels, np.float32)
                signal, covariance = self._mix(weights, rate)
                leading = np.linalg.eigh(covariance)[1][:, -1]
                aligned = np.where(leading * leading[abs(leading).argmax()] < 0, -weights, weights)
                mixed_power, aligned_power = (w @ covariance @ w for w in (weights, aligned))
                if mixed_power < _CANCELLED_POWER * aligned_power:
                    signal, _ = self._mix(aligned, rate)
            self._signals[rate] = signal
        return self._signals[rate]

    def _mix(self, weights: Samples, rate: int) -> tuple[Signal, NDArray[np.float64]]:
        """One pass of decoding: the weighted sum of the channels, and their covariance."""
        signal = _SpooledSignal(rate)
        resampler = soxr.ResampleStream(self.rate, rate, 1)
        covariance = np.zeros((self.channels, self.channels))
        expected = max(min(self._stream.samples - self._first, self._most), 1)
        done = 0
        for block in self.blocks():
            mixed = (block @ weights).astype(np.float32, copy=False)
            signal.append(mixed if rate == self.rate else resampler.resample_chunk(mixed))
            sample = block[:: 1 + len(block) // 1024].astype(np.float64)
            sample -= sample.mean(axis=0)
            covariance += sample.T @ sample
            done += len(block)
            progress.report(min(done / expected, 1))
        signal.append(resampler.resample_chunk(np.zeros(0, np.float32), last=True))
        return signal, covariance

    def _check_limits(self) -> None:
        if not LEAST_RATE <= self.rate <= MOST_RATE:
            raise InputError(
                f"{self.name}: a rate of {self.rate} Hz; the limits are {LEAST_RATE} to {MOST_RATE}"
            )
        if self.channels > MOST_CHANNELS:
            raise InputError(f"{self.name}: {self.channels} channels; the limit is {MOST_CHANNELS}")
        if min(self._stream.samples - self._first, self._most) > MOST_HOURS * 3600 * self.rate:
            raise InputError(
                f"{self.name}: longer than the limit of {MOST_HOURS} hours; use --start and --end"
            )


def check_excerpt(start_s: float | None, end_s: float | None) -> None:
    """Raise ConfigError unless the times make an excerpt."""
    for name, time_s in (("start", start_s), ("end", end_s)):
        if time_s is not None and not 0 <= time_s < 1e9:
            raise ConfigError(f"{name} is {time_s:g}; give seconds from 0 up")
    if end_s is not None and end_s <= (start_s or 0):
        raise ConfigError(f"end ({end_s:g} s) must come after start ({start_s or 0:g} s)")


def _open_file(path: Path) -> tuple[Stream, str]:
    try:
        with path.open("rb") as file:
            if not file.read(1):
                raise InputError(f"{path}: the file is empty")
        return open_stream(path), sha256(path)
    except OSError as error:
        raise InputError(f"{path}: {reason(error)}") from None


def _open_array(audio: Audio, rate: int | None) -> tuple[Stream, str]:
    if rate is None or rate != round(rate):
        raise ConfigError("an array needs its rate, a whole number such as rate=44100")
    samples = np.asarray(audio)
    if samples.dtype.kind not in "if" or samples.ndim not in (1, 2):
        raise InputError("the array must hold real samples, as (samples,) or (samples, channels)")
    samples = np.ascontiguousarray(samples if samples.ndim == 2 else samples[:, None])
    full_scale = 2.0 ** (8 * samples.itemsize - 1) if samples.dtype.kind == "i" else 1.0

    def blocks(start: int, dtype: str) -> Iterator[Block]:
        for first in range(start, len(samples) if samples.size else 0, BLOCK_SAMPLES):
            yield (samples[first : first + BLOCK_SAMPLES] / full_scale).astype(dtype)

    digest = hashlib.sha256(f"{rate} {samples.shape} {samples.dtype}".encode())
    digest.update(samples.reshape(-1).view(np.uint8).data)
    return Stream(round(rate), samples.shape[1], len(samples), "FLOAT", blocks), digest.hexdigest()


class _SpooledSignal:
    """A signal that is kept in memory while short, and in a nameless temporary file after."""

    def __init__(self, rate: int) -> None:
        self.rate = rate
        self._length = 0
        self._lock = threading.Lock()
        self._file = tempfile.SpooledTemporaryFile(_SPOOL_BYTES)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def __len__(self) -> int:
        return self._length

    def append(self, samples: Samples) -> None:
        self._file.write(samples.tobytes())
        self._length += len(samples)

    def read(self, start: int, stop: int) -> Samples:
        piece = np.zeros(stop - start, np.float32)
        first, last = max(start, 0), min(stop, self._length)
        if first < last:
            with self._lock:
                self._file.seek(first * piece.itemsize)
                self._file.readinto(piece[first - start : last - start].data)
        return piece
