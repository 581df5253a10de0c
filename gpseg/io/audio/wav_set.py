"""Several sound files, written side by side in one pass."""

import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path

import soundfile

from gpseg.io.audio.stream import Block

_MOST_SAMPLES = (1 << 30) - (1 << 14)  # WAV's sizes have 32 bits, and a sample takes 4 bytes


def write_wavs(
    paths: Sequence[Path], blocks: Iterable[Block], rate: int, channels: int, length: int
) -> None:
    """Write blocks of shape (files, samples, channels) as 32-bit floats, ``length`` in all."""
    kind = "RF64" if length * channels > _MOST_SAMPLES else "WAV"
    names = [str(path) if sys.platform == "win32" else os.fsencode(path) for path in paths]
    try:
        with ExitStack() as stack:
            files = [
                stack.enter_context(
                    soundfile.SoundFile(name, "w", rate, channels, "FLOAT", format=kind)
                )
                for name in names
            ]
            for block in blocks:
                for file, samples in zip(files, block, strict=True):
                    file.write(samples.astype("float32", order="C"))
    except soundfile.LibsndfileError as error:
        for path in paths:  # libsndfile does not say what the system refused, so meet it again
            with path.open("ab") as raw:
                raw.write(bytes(1 << 16))
        raise OSError(f"cannot write the sound: {error.error_string}") from None
