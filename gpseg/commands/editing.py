"""What the commands that give back an edited sound share: inpaint, separate and stretch."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpseg.base.settings import Settings
from gpseg.engine.catalogue import find_method
from gpseg.engine.configure import configure
from gpseg.engine.stages import Run
from gpseg.io.audio.recording import Audio
from gpseg.music.notes import Note
from gpseg.music.transcription import Source

FORMAT_VERSION = 1


def bare_notes(run: Run, command: str) -> tuple[Note, ...]:
    """What a segment command finds with its defaults, timed from the excerpt's start."""
    method = find_method(command)
    return method.module().transcribe(run, configure(method)).value.notes


def gather(blocks: Iterable[NDArray[np.floating]], audio: Audio) -> NDArray[np.float64]:
    """The blocks as one array. One channel has shape (samples,), unless ``audio`` was a column."""
    samples = np.concatenate(list(blocks), dtype=np.float64)
    is_column = np.asarray(audio).shape[1:] == (1,)
    return samples[:, 0] if samples.shape[1] == 1 and not is_column else samples


def record(command: str, source: Source, settings: Settings, **result: Any) -> Mapping[str, Any]:
    """The content of the command's JSON record."""
    return {
        "format": f"gpseg-{command}",
        "format_version": FORMAT_VERSION,
        "source": asdict(source),
        "config": asdict(settings),
        **result,
    }
