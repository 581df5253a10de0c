"""Turn recordings into notes with Gaussian-process models and no training data.

The names in ``__all__`` are the public interface. Submodules are private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from gpseg.errors import ConfigError, GpsegError, GpsegWarning, InputError, OutputError

if TYPE_CHECKING:
    from gpseg.io.result import load_result
    from gpseg.models.scores import Scores
    from gpseg.notes import Note, Transcription
    from gpseg.pipeline.evaluate import evaluate
    from gpseg.pipeline.formants import fit_formants
    from gpseg.pipeline.formats import save
    from gpseg.pipeline.inpaint import Inpainted, inpaint
    from gpseg.pipeline.resynth import resynth
    from gpseg.pipeline.segment import segment_mono, segment_poly
    from gpseg.pipeline.stretch import Stretched, stretch
    from gpseg.pipeline.trend import fit_trend
    from gpseg.pipeline.tune import Tuned, tune
    from gpseg.series import Segment, Trend
    from gpseg.vowels import Formants, Interval

__version__ = "0.1.0"

__all__ = [
    "ConfigError",
    "Formants",
    "GpsegError",
    "GpsegWarning",
    "Inpainted",
    "InputError",
    "Interval",
    "Note",
    "OutputError",
    "Scores",
    "Segment",
    "Stretched",
    "Transcription",
    "Trend",
    "Tuned",
    "evaluate",
    "fit_formants",
    "fit_trend",
    "inpaint",
    "load_result",
    "resynth",
    "save",
    "segment_mono",
    "segment_poly",
    "stretch",
    "tune",
]

# Imported on first use, so that `gpseg --help` does not wait for NumPy.
_HOMES = {
    "Formants": "gpseg.vowels",
    "Inpainted": "gpseg.pipeline.inpaint",
    "Interval": "gpseg.vowels",
    "Note": "gpseg.notes",
    "Scores": "gpseg.models.scores",
    "Segment": "gpseg.series",
    "Stretched": "gpseg.pipeline.stretch",
    "Transcription": "gpseg.notes",
    "Trend": "gpseg.series",
    "Tuned": "gpseg.pipeline.tune",
    "evaluate": "gpseg.pipeline.evaluate",
    "fit_formants": "gpseg.pipeline.formants",
    "fit_trend": "gpseg.pipeline.trend",
    "inpaint": "gpseg.pipeline.inpaint",
    "load_result": "gpseg.io.result",
    "resynth": "gpseg.pipeline.resynth",
    "save": "gpseg.pipeline.formats",
    "segment_mono": "gpseg.pipeline.segment",
    "segment_poly": "gpseg.pipeline.segment",
    "stretch": "gpseg.pipeline.stretch",
    "tune": "gpseg.pipeline.tune",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'gpseg' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
