"""Turn recordings into notes with Gaussian-process models.

The names in ``__all__`` are the public interface. Submodules are private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from gpseg.base.errors import ConfigError, GpsegError, GpsegWarning, InputError, OutputError
from gpseg.io.read_only import make_room_for_kernels
from gpseg.moved import NEW_HOMES, forward_old_modules

if TYPE_CHECKING:
    from gpseg.commands.evaluate import evaluate, load_notes
    from gpseg.commands.export.command import export
    from gpseg.commands.export.saving import save
    from gpseg.commands.formants.command import fit_formants
    from gpseg.commands.inpaint.command import Inpainted, inpaint
    from gpseg.commands.resynth import resynth
    from gpseg.commands.segment.command import segment_mono, segment_poly
    from gpseg.commands.separate.command import Separated, separate
    from gpseg.commands.stretch import Stretched, stretch
    from gpseg.commands.transcribe.command import transcribe
    from gpseg.commands.trend.command import fit_trend
    from gpseg.commands.tune import Tuned, tune
    from gpseg.io.notes.result import load_result
    from gpseg.measurements.series import Segment, Trend
    from gpseg.measurements.vowels import Formants, Interval
    from gpseg.music.notes import Note
    from gpseg.music.timbre import Timbre
    from gpseg.music.transcription import Source, Transcription
    from gpseg.scoring.scores import Scores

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
    "Separated",
    "Source",
    "Stretched",
    "Timbre",
    "Transcription",
    "Trend",
    "Tuned",
    "evaluate",
    "export",
    "fit_formants",
    "fit_trend",
    "inpaint",
    "load_notes",
    "load_result",
    "resynth",
    "save",
    "segment_mono",
    "segment_poly",
    "separate",
    "stretch",
    "transcribe",
    "tune",
]

# Imported on first use, so that `gpseg --help` does not wait for NumPy.
_HOMES = {
    "Formants": "gpseg.measurements.vowels",
    "Inpainted": "gpseg.commands.inpaint.command",
    "Interval": "gpseg.measurements.vowels",
    "Note": "gpseg.music.notes",
    "Scores": "gpseg.scoring.scores",
    "Segment": "gpseg.measurements.series",
    "Separated": "gpseg.commands.separate.command",
    "Source": "gpseg.music.transcription",
    "Stretched": "gpseg.commands.stretch",
    "Timbre": "gpseg.music.timbre",
    "Transcription": "gpseg.music.transcription",
    "Trend": "gpseg.measurements.series",
    "Tuned": "gpseg.commands.tune",
    "evaluate": "gpseg.commands.evaluate",
    "export": "gpseg.commands.export.command",
    "fit_formants": "gpseg.commands.formants.command",
    "fit_trend": "gpseg.commands.trend.command",
    "inpaint": "gpseg.commands.inpaint.command",
    "load_notes": "gpseg.commands.evaluate",
    "load_result": "gpseg.io.notes.result",
    "resynth": "gpseg.commands.resynth",
    "save": "gpseg.commands.export.saving",
    "segment_mono": "gpseg.commands.segment.command",
    "segment_poly": "gpseg.commands.segment.command",
    "separate": "gpseg.commands.separate.command",
    "stretch": "gpseg.commands.stretch",
    "transcribe": "gpseg.commands.transcribe.command",
    "tune": "gpseg.commands.tune",
}

forward_old_modules()
make_room_for_kernels()


def __getattr__(name: str) -> object:
    if f"gpseg.{name}" in NEW_HOMES:
        return import_module(f"gpseg.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'gpseg' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
