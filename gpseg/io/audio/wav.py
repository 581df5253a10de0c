"""Sound files, written a block at a time."""

import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from numpy.typing import NDArray

_MOST_WAV_BYTES = (1 << 32) - (1 << 16)  # its sizes have 32 bits
_SAMPLE_BYTES = {"PCM_16": 2, "PCM_24": 3, "DOUBLE": 8}  # no other takes more than 4
_SYSTEM_ERROR = 2  # SF_ERR_SYSTEM
_PROBE_BYTES = 1 << 16  # more than a full disk has left in its last block


def write_wav(
    path: Path,
    blocks: Iterable[NDArray[Any]],
    rate: int,
    channels: int,
    subtype: str = "PCM_16",
    length: int = 0,
) -> None:
    """Write blocks of shape (samples,) or (samples, channels), full scale being 1.

    If ``length`` samples would pass WAV's limit of 4 GB, the file is of its successor, RF64.
    """
    write_wavs([path], (block[None] for block in blocks), rate, channels, length, subtype)


def write_wavs(
    paths: Sequence[Path],
    blocks: Iterable[NDArray[Any]],
    rate: int,
    channels: int,
    length: int,
    subtype: str = "FLOAT",
) -> None:
    """The same for several files in one pass. Each block has a first axis of files."""
    is_long = length * channels * _SAMPLE_BYTES.get(subtype, 4) > _MOST_WAV_BYTES
    if subtype == "PCM_16":
        blocks = map(_in_16_bits, blocks)
    _write(paths, blocks, rate, channels, subtype=subtype, format="RF64" if is_long else "WAV")


def _in_16_bits(block: NDArray[Any]) -> NDArray[Any]:
    """Rounded and clipped here, since libsndfile takes several times as long over it."""
    if block.dtype.kind != "f":
        return block
    steps = np.rint(block * 2**15)
    return steps.clip(-(2**15), 2**15 - 1, out=steps).astype(np.int16)


def _write(
    paths: Sequence[Path], blocks: Iterable[NDArray[Any]], rate: int, channels: int, **kind: Any
) -> None:
    names = map(str if sys.platform == "win32" else os.fsencode, paths)  # they need not be UTF-8
    try:
        with ExitStack() as stack:
            opened = (soundfile.SoundFile(name, "w", rate, channels, **kind) for name in names)
            files = list(map(stack.enter_context, opened))
            for block in blocks:
                for file, samples in zip(files, block, strict=True):
                    file.write(samples)
    except soundfile.LibsndfileError as error:
        if error.code == _SYSTEM_ERROR:  # libsndfile does not say which, so meet it again here
            for path in paths:
                with path.open("ab") as raw:
                    raw.write(bytes(_PROBE_BYTES))
        raise OSError(f"cannot write the sound: {error.error_string}") from None
