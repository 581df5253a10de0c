"""Turn recordings into notes with Gaussian-process models and no training data.

The names in ``__all__`` are the public interface. Submodules are private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from gpseg.errors import ConfigError, GpsegError, GpsegWarning, InputError, OutputError

if TYPE_CHECKING:
    from gpseg.notes import Note, Transcription
    from gpseg.pipeline.segment import segment_mono, segment_poly

__version__ = "0.1.0"

__all__ = [
    "ConfigError",
    "GpsegError",
    "GpsegWarning",
    "InputError",
    "Note",
    "OutputError",
    "Transcription",
    "segment_mono",
    "segment_poly",
]

# Imported on first use, so that `gpseg --help` does not wait for NumPy.
_HOMES = {
    "Note": "gpseg.notes",
    "Transcription": "gpseg.notes",
    "segment_mono": "gpseg.pipeline.segment",
    "segment_poly": "gpseg.pipeline.segment",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'gpseg' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
