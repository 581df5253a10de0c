"""A recording, from a file or an array: checked, cut to its excerpt, and mixed down on demand."""

import hashlib
import math
import os
import weakref
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from gpseg.base import progress
from gpseg.base.errors import ConfigError, InputError, warn
from gpseg.base.text import counted
from gpseg.dsp.sound import Signal
from gpseg.io.audio.decoders import open_stream
from gpseg.io.audio.mixdown import mix_down
from gpseg.io.audio.stream import BLOCK_SAMPLES, Block, Stream
from gpseg.io.files import sha256, stamp
from gpseg.io.pipes import as_file
from gpseg.io.text import reason
from gpseg.music.transcription import Source

MOST_HOURS = 12
TOO_LONG = f"longer than the limit of {MOST_HOURS} hours; use --start and --end"
_LATEST_S = 1e9  # far past any recording, and still exact as a count of samples
MOST_CHANNELS = 64
LEAST_RATE, MOST_RATE = 1_000, 768_000
MOST_LEVEL = 1e10  # above any integer scale, and below where squares overflow float32

Audio = str | os.PathLike[str] | ArrayLike


class Recording:
    """The stretch ``start_s`` to ``end_s`` of a sound. Its signals are timed from ``start_s``.

    Args:
        audio: A path, or an array of shape (samples,) or (samples, channels).
        rate: The array's samples a second. A file has its own.
        channel: The only channel to read, from 1. The recording then has one channel.

    Attributes:
        faults: What has so far been found wrong with the file, and warned of.
    """

    def __init__(
        self,
        audio: Audio,
        rate: int | None = None,
        start_s: float | None = None,
        end_s: float | None = None,
        channel: int | None = None,
    ) -> None:
        check_excerpt(start_s, end_s)
        check_channel(channel)
        self.channel = None if channel is None else int(channel)
        self.path = Path(audio) if isinstance(audio, str | os.PathLike) else None
        self.name = "the array" if self.path is None else str(self.path)
        self.faults: list[str] = []
        self._length: int | None = None
        self._signals: dict[int, Signal] = {}
        self._expected_rates: set[int] = set()
        if self.path is None:
            stream, self._sha256 = _open_array(audio, rate)
            self._adopt(stream, start_s, end_s)
        elif rate is not None:
            raise ConfigError("rate is for an array; a file has its own")
        else:
            copies = ExitStack()
            weakref.finalize(self, copies.close)
            try:
                file = copies.enter_context(as_file(self.name, self.path))
                self._adopt(_open_file(self.name, file, self.faults), start_s, end_s)
                self._sha256 = sha256(file)
            except OSError as error:
                raise InputError(f"{self.name}: {reason(error)}") from None

    @property
    def start_s(self) -> float:
        return self._first / self.rate

    @property
    def identity(self) -> str:
        """The same for the same excerpt and channel of the same content, under any name."""
        return f"{self._sha256}:{self._first}:{self._most}:{self.channel}"

    @property
    def length(self) -> int:
        """The excerpt's true length in samples, which costs a pass if none has been made."""
        return self._length or sum(len(block) for block in self.blocks())

    def source(self, length: int) -> Source:
        """The description of the excerpt, given its `length`."""
        path = None if self.path is None else str(self.path.resolve())
        end_s = (self._first + length) / self.rate
        return Source(
            path, self._sha256, self.rate, self.channels, self.start_s, end_s, self.channel
        )

    def complain(self, fault: str) -> None:
        """Warn of a fault of the file, once."""
        _complain(self.name, self.faults, fault)

    def blocks(self, dtype: str = "float32") -> Iterator[Block]:
        """The excerpt at its own rate, in blocks of shape (samples, channels)."""
        done = 0
        for whole in self._stream.blocks(self._first, dtype):
            block = whole[: int(min(len(whole), self._most - done))]
            self._check_samples(block, done)
            done += len(block)
            self._check_length(done)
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
            rates = {rate, *self._expected_rates} - self._signals.keys()
            with progress.step("reading"):
                signals = mix_down(self._tracked, self.channels, self.rate, rates)
            self._signals |= {signal.rate: signal for signal in signals}
        return self._signals[rate]

    def expect_mono(self, rate: int | None = None) -> None:
        """Say that `mono` will be wanted at this rate too, so that one pass serves for all."""
        self._expected_rates.add(rate or self.rate)

    def _tracked(self) -> Iterator[Block]:
        return progress.track(self.blocks(), math.ceil(self._expected / BLOCK_SAMPLES))

    def _adopt(self, stream: Stream, start_s: float | None, end_s: float | None) -> None:
        """Take a stream's particulars, if they are within the limits."""
        if self.channel:
            stream = _one_channel(self.name, stream, self.channel)
        self._stream = stream
        self.rate, self.channels, self.subtype = stream.rate, stream.channels, stream.subtype
        self._first = round((start_s or 0) * self.rate)
        self._most = math.inf if end_s is None else max(round(end_s * self.rate) - self._first, 1)
        self._expected = min(stream.samples - self._first, self._most)
        if not LEAST_RATE <= self.rate <= MOST_RATE:
            raise InputError(
                f"{self.name}: a rate of {self.rate} Hz; the limits are {LEAST_RATE} to {MOST_RATE}"
            )
        if self.channels > MOST_CHANNELS:
            hint = "" if self.path else ", and the shape must be (samples, channels)"
            raise InputError(
                f"{self.name}: {self.channels} channels; the limit is {MOST_CHANNELS}{hint}"
            )
        if not stream.is_estimate:
            self._check_length(self._expected)

    def _check_length(self, samples: float) -> None:
        if samples > MOST_HOURS * 3600 * self.rate:
            raise InputError(f"{self.name}: {TOO_LONG}")

    def _check_samples(self, block: Block, done: int) -> None:
        if block.min() >= -MOST_LEVEL and block.max() <= MOST_LEVEL:  # false for NaN
            return
        row = (abs(block) <= MOST_LEVEL).all(axis=1).argmin()
        is_finite = np.isfinite(block[row]).all()
        what = f"samples beyond ±{MOST_LEVEL:g}" if is_finite else "NaN or infinite samples"
        at_s = (self._first + done + row) / self.rate
        raise InputError(f"{self.name}: holds {what}, from {at_s:.3f} s")


def check_time(name: str, time_s: float | None) -> None:
    """Raise ConfigError unless the argument called ``name`` is a possible time, or is not given."""
    if time_s is not None and not 0 <= time_s < _LATEST_S:
        raise ConfigError(f"{name} is {time_s:g}; give seconds from 0 up")


def check_excerpt(start_s: float | None, end_s: float | None) -> None:
    """Raise ConfigError unless the times make an excerpt."""
    check_time("start", start_s)
    check_time("end", end_s)
    if end_s is not None and end_s <= (start_s or 0):
        raise ConfigError(f"end ({end_s:g} s) must come after start ({start_s or 0:g} s)")


def check_channel(channel: int | None) -> None:
    """Raise ConfigError unless this is a possible channel's number, or is not given."""
    if channel is not None and channel not in range(1, MOST_CHANNELS + 1):
        raise ConfigError(f"channel is {channel!r}; give a number from 1 to {MOST_CHANNELS}")


def check_has_channel(name: str, channels: int, channel: int) -> None:
    """Raise InputError unless a recording of so many channels has this one."""
    if channel > channels:
        raise InputError(f"{name}: has {counted(channels, 'channel')}, so no channel {channel}")


def _one_channel(name: str, stream: Stream, channel: int) -> Stream:
    check_has_channel(name, stream.channels, channel)

    def blocks(start: int, dtype: str) -> Iterator[Block]:
        return (block[:, [channel - 1]] for block in stream.blocks(start, dtype))

    return replace(stream, channels=1, blocks=blocks)


def _complain(name: str, faults: list[str], fault: str) -> None:
    if fault not in faults:
        faults.append(fault)
        warn(f"{name}: {fault}")


def _open_file(name: str, path: Path, faults: list[str]) -> Stream:
    """A file's stream. It fails if the file changes, or the cache would mistake its content."""
    opened = stamp(path)
    if not path.stat().st_size:
        raise InputError(f"{name}: the file is empty")
    stream = open_stream(name, path, lambda fault: _complain(name, faults, fault))

    def blocks(start: int, dtype: str) -> Iterator[Block]:
        try:
            for block in stream.blocks(start, dtype):
                if stamp(path) != opened:
                    raise InputError(f"{name}: the file changed while it was being read")
                yield block
        except OSError as error:
            raise InputError(f"{name}: {reason(error)}") from None

    return replace(stream, blocks=blocks)


def _open_array(audio: Audio, rate: int | None) -> tuple[Stream, str]:
    if not isinstance(rate, int | float | np.number) or rate % 1 != 0:
        raise ConfigError("an array needs its rate, a whole number such as rate=44100")
    try:
        samples = np.asarray(audio)
    except ValueError:
        raise InputError("the array's rows must be of one length") from None
    if samples.dtype.kind not in "iuf" or samples.ndim not in (1, 2):
        raise InputError("the array must hold real samples, as (samples,) or (samples, channels)")
    if not samples.size:
        raise InputError("the array: holds no samples")
    samples = np.ascontiguousarray(samples.reshape(len(samples), -1))
    # NumPy makes 64-bit integers of a list, whatever their range. Those are taken as 32-bit.
    full_scale = 1.0 if samples.dtype.kind == "f" else 2.0 ** (8 * min(samples.itemsize, 4) - 1)
    middle = float(samples.dtype.kind == "u")

    def blocks(start: int, dtype: str) -> Iterator[Block]:
        for first in range(start, len(samples), BLOCK_SAMPLES):
            yield samples[first : first + BLOCK_SAMPLES].astype(dtype) / full_scale - middle

    digest = hashlib.sha256(f"{int(rate)} {samples.shape} {samples.dtype}".encode())
    digest.update(samples.reshape(-1).view(np.uint8).data)
    return Stream(int(rate), samples.shape[1], len(samples), "FLOAT", blocks), digest.hexdigest()
