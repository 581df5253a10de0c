"""Every method of every command, named without importing it."""

from dataclasses import dataclass
from importlib import import_module
from types import ModuleType

from gpseg.errors import ConfigError


@dataclass(frozen=True)
class Method:
    """Where a method lives.

    Attributes:
        settings: Its settings class, as ``module:Class``.
        stages: For a transcription method, the module with its ``transcribe(run, settings)``
            and, if it has output formats of its own, their ``FORMATS``.
    """

    command: str
    name: str
    settings: str
    stages: str = ""

    def module(self) -> ModuleType:
        """The module of its stages, imported now."""
        return import_module(self.stages)

    def __str__(self) -> str:
        return f"{self.command} --method {self.name}" if self.name else self.command


def _poly(name: str, module: str, settings: str) -> Method:
    home = f"gpseg.poly.{module}.settings:{settings}"
    return Method("segment-poly", name, home, f"gpseg.pipeline.methods.{module}")


def _mono(name: str, module: str, settings: str) -> Method:
    home = f"gpseg.mono.settings:{settings}"
    return Method("segment-mono", name, home, f"gpseg.pipeline.methods.{module}")


DEFAULT_METHOD = "notes"

METHODS = (
    _poly("notes", "notes", "NotesSettings"),
    _poly("binding", "binding", "BindingSettings"),
    _poly("sparse-coding", "sparse_coding", "SparseCodingSettings"),
    _poly("harmonic", "harmonic", "HarmonicSettings"),
    _mono("notes", "melody", "MelodySettings"),
    _mono("poisson", "poisson", "PoissonSettings"),
    _mono("tracker", "tracker", "TrackerSettings"),
    Method("resynth", "", "gpseg.config:TemplateSettings"),
    Method("fit-formants", "", "gpseg.formants.settings:FormantSettings"),
    Method("trend", "", "gpseg.trend.settings:TrendSettings"),
    Method("inpaint", "", "gpseg.restore.settings:InpaintSettings"),
    Method("stretch", "", "gpseg.scaling.settings:StretchSettings"),
)


def method_names(command: str) -> list[str]:
    """The values that a command's ``--method`` takes."""
    return [method.name for method in METHODS if method.command == command]


def find_method(command: str, name: str = "") -> Method:
    """A command's method of that name; a command without methods has one with no name."""
    for method in METHODS:
        if (method.command, method.name) == (command, name):
            return method
    names = ", ".join(method_names(command))
    raise ConfigError(f"{command} has no method {name!r}: choose from {names}")
