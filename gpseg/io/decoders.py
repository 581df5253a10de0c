"""Sound files as streams of blocks: soundfile for all that it reads, and PyAV for the rest."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from gpseg.errors import InputError

BLOCK_SAMPLES = 1 << 17

Block = NDArray[np.floating]  # (samples, channels), full scale 1


@dataclass(frozen=True)
class Stream:
    """An opened sound.

    Attributes:
        samples: The length that the header gives; the true one is known only after decoding.
        subtype: soundfile's name for the sample format, such as ``PCM_24``.
        blocks: Decodes from a given sample to the end, as float32 or float64.
    """

    rate: int
    channels: int
    samples: int
    subtype: str
    blocks: Callable[[int, str], Iterator[Block]]


def open_stream(path: Path) -> Stream:
    """Read a file's header. The format is told from the content, whatever the extension."""
    try:
        return _open_soundfile(path)
    except soundfile.LibsndfileError:
        return _open_av(path)


def _open_soundfile(path: Path) -> Stream:
    def blocks(start: int, dtype: str) -> Iterator[Block]:
        try:
            with soundfile.SoundFile(path) as file:
                if start:
                    file.seek(min(start, file.frames))
                while len(block := file.read(BLOCK_SAMPLES, dtype, always_2d=True)):
                    yield block
        except soundfile.LibsndfileError as error:
            raise InputError(f"{path}: damaged audio ({error.error_string})") from None

    with soundfile.SoundFile(path) as file:
        return Stream(file.samplerate, file.channels, file.frames, file.subtype, blocks)


def _open_av(path: Path) -> Stream:
    import av

    def blocks(start: int, dtype: str) -> Iterator[Block]:
        to_float = av.AudioResampler(format="fltp")
        try:
            with path.open("rb") as file, av.open(file, "r") as container:
                for packed in container.decode(audio=0):
                    for frame in to_float.resample(packed):
                        block = frame.to_ndarray().T.astype(dtype)
                        if start < len(block):
                            yield block[start:]
                        start = max(start - len(block), 0)
        except av.FFmpegError as error:
            raise InputError(f"{path}: damaged audio ({error.strerror})") from None

    try:
        with path.open("rb") as file, av.open(file, "r") as container:
            if not container.streams.audio:
                raise InputError(f"{path}: holds no sound")
            track = container.streams.audio[0]
            samples = round((container.duration or 0) / av.time_base * track.rate)
            return Stream(track.rate, track.channels, samples, "FLOAT", blocks)
    except av.FFmpegError:
        raise InputError(f"{path}: not an audio file, or not in a known format") from None
