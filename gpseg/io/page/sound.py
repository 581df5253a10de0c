"""The page's sound: tracks of MP3, in chunks that a browser can decode one at a time.

The stream has a constant bit rate and no bit reservoir, so any run of its frames stands alone.
A chunk holds a few frames more than its own samples need at each end, since the transform's
windows overlap and decoders delay the sound. script/sound/tape.js reads the chunks.
"""

import base64
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, BinaryIO

import av
import numpy as np

from gpseg.base.threads import consume
from gpseg.dsp.sound import Samples

RATE = 24_000

_FRAME_SAMPLES = 576  # at this rate
_CHUNK_FRAMES = 288  # about 7 s
_FRAMES_BEFORE, _FRAMES_AFTER = 3, 5
_QUICK = "7"  # of LAME's settings, from 0 for the most thorough to 9


@dataclass(frozen=True)
class Track:
    """One channel of the page's mixer, which knows it by its name."""

    name: str
    is_stereo: bool
    kbit_per_s: int


@dataclass(frozen=True)
class Sound:
    """Tracks that play together.

    Attributes:
        blocks: In each, an array of shape (samples, channels) for every track, at ``rate``.
    """

    tracks: Sequence[Track] = ()
    blocks: Iterable[Sequence[Samples]] = ()
    rate: int = RATE


def write_sound(file: BinaryIO, sound: Sound) -> dict[str, Any]:
    """Write the chunks as HTML elements, and give what the script must know of them.

    A second thread encodes each block while the next is made. ``rms`` is that of the tracks
    together, if they are independent.
    """
    encoders = [_Encoder(track) for track in sound.tracks]
    energy, length = 0.0, 0

    def write(number: int, chunks: Iterable[bytes]) -> None:
        element = b'<script type="text/plain" data-track="%d">%s</script>\n'
        file.writelines(element % (number, base64.b64encode(chunk)) for chunk in chunks)

    def encode(block: Sequence[Samples]) -> None:
        nonlocal energy, length
        length += len(block[0])
        for number, (encoder, samples) in enumerate(zip(encoders, block, strict=True)):
            energy += float(np.square(samples).sum()) / samples.shape[1]
            write(number, encoder.chunks(samples, sound.rate))

    consume(encode, sound.blocks)
    for number, encoder in enumerate(encoders):
        write(number, encoder.last_chunks())
    return {
        "rate": RATE,
        "tracks": [track.name for track in sound.tracks],
        "chunkSamples": _CHUNK_FRAMES * _FRAME_SAMPLES,
        "click": base64.b64encode(_click()).decode(),
        "rms": math.sqrt(energy / length) if length else None,
    }


def _click() -> bytes:
    """A chunk with a click at its first sample, which shows a decoder's delay."""
    encoder, samples = _Encoder(Track("click", False, 64)), np.eye(RATE // 4, 1, dtype=np.float32)
    (chunk,) = *encoder.chunks(samples, RATE), *encoder.last_chunks()
    return chunk


class _Encoder:
    """Turns one track's samples into chunks."""

    def __init__(self, track: Track) -> None:
        self._channels, self._layout = (2, "stereo") if track.is_stereo else (1, "mono")
        self._resampler = av.AudioResampler("fltp", self._layout, RATE)
        self._codec = av.CodecContext.create("libmp3lame", "w")
        self._codec.sample_rate, self._codec.layout, self._codec.format = RATE, self._layout, "fltp"
        self._codec.bit_rate = 1000 * track.kbit_per_s
        self._codec.options = {"compression_level": _QUICK, "reservoir": "0"}
        self._frames: list[bytes] = []
        self._encode([self._silence(_FRAMES_BEFORE)])

    def chunks(self, samples: Samples, rate: int) -> Iterator[bytes]:
        """The chunks that these samples, of shape (samples, channels), complete."""
        if samples.shape[1] != self._channels:
            samples = samples.mean(axis=1, keepdims=True).repeat(self._channels, axis=1)
        if len(samples):
            self._encode(self._resampler.resample(self._frame(samples, rate)))
        return self._whole_chunks()

    def last_chunks(self) -> Iterator[bytes]:
        """The chunks that are left when the samples have ended."""
        self._encode([*self._resampler.resample(None), self._silence(_FRAMES_AFTER), None])
        yield from self._whole_chunks()
        yield b"".join(self._frames)

    def _whole_chunks(self) -> Iterator[bytes]:
        size = _FRAMES_BEFORE + _CHUNK_FRAMES + _FRAMES_AFTER
        while len(self._frames) >= size:
            yield b"".join(self._frames[:size])
            del self._frames[:_CHUNK_FRAMES]

    def _encode(self, frames: Iterable[av.AudioFrame | None]) -> None:
        for frame in frames:
            self._frames += map(bytes, self._codec.encode(frame))

    def _silence(self, frames: int) -> av.AudioFrame:
        return self._frame(np.zeros((frames * _FRAME_SAMPLES, self._channels), np.float32), RATE)

    def _frame(self, samples: Samples, rate: int) -> av.AudioFrame:
        planes = np.ascontiguousarray(samples.T, dtype=np.float32)
        frame = av.AudioFrame.from_ndarray(planes, "fltp", self._layout)
        frame.sample_rate = rate
        return frame
