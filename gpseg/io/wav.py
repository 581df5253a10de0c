"""WAV files, written a block at a time."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import soundfile
from numpy.typing import NDArray


def write_wav(
    path: Path, blocks: Iterable[NDArray[Any]], rate: int, channels: int, subtype: str = "PCM_16"
) -> None:
    """Write blocks of shape (samples,) or (samples, channels), full scale being 1."""
    try:
        with soundfile.SoundFile(path, "w", rate, channels, subtype, format="WAV") as file:
            for block in blocks:
                file.write(block)
    except soundfile.LibsndfileError as error:
        raise OSError(f"cannot write the sound: {error.error_string}") from None
