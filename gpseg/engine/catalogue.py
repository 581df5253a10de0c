"""Every command and every method, named without importing it, so that help is instant."""

from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from types import ModuleType

from gpseg.base.errors import ConfigError

# A command's options are in the module of its name in `cli`.
COMMANDS = {
    "transcribe": "Transcribe any song: its tune, bass, drums, chords and bars.",
    "segment-poly": "Transcribe music with chords: guitar, piano, ensembles.",
    "segment-mono": "Transcribe a melody, played or sung.",
    "export": "Write a result, an edited table or a MIDI file in any format.",
    "resynth": "Play a result, a MIDI file or a note list through the model.",
    "evaluate": "Score notes against a reference.",
    "tune": "Find the config that suits your recordings.",
    "fit-formants": "Track the pitch and formants of vowels.",
    "trend": "Find changes of trend in a series.",
    "inpaint": "Fill gaps and dropouts in a recording.",
    "stretch": "Change speed or pitch, keeping attacks sharp.",
    "separate": "Take a recording apart: lead, bass and drums, or each part.",
    "config": "List the presets, or show a config in full.",
    "cache": "Inspect or clear the cache.",
}


@dataclass(frozen=True)
class Method:
    """A method of a command, and where to import its settings and its stages from.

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


def _segment(command: str, name: str, settings: str, stages: str) -> Method:
    return Method(command, name, f"gpseg.{settings}", f"gpseg.commands.segment.methods.{stages}")


_poly, _mono = partial(_segment, "segment-poly"), partial(_segment, "segment-mono")

DEFAULT_METHOD = "notes"  # of both segment commands
SONG_METHOD = "trained"  # the default of transcribe

_POLY_METHODS = (
    _poly("notes", "poly.notes.settings:NotesSettings", "poly_notes"),
    _poly("trained", "poly.notes.settings:NotesSettings", "trained"),
    _poly("binding", "poly.binding.settings:BindingSettings", "binding"),
    _poly("sparse-coding", "poly.sparse_coding.settings:SparseCodingSettings", "sparse_coding"),
    _poly("harmonic", "poly.harmonic.settings:HarmonicSettings", "harmonic"),
)

# Each command's first method is its default. A command with only one leaves it unnamed.
METHODS = (
    *_POLY_METHODS,
    *(
        replace(method, command="transcribe")
        for method in sorted(_POLY_METHODS, key=lambda method: method.name != SONG_METHOD)
    ),
    _mono("notes", "mono.settings:MelodySettings", "mono_notes"),
    _mono("poisson", "mono.settings:PoissonSettings", "poisson"),
    _mono("tracker", "mono.settings:TrackerSettings", "tracker"),
    Method("resynth", "", "gpseg.base.settings:TemplateSettings"),
    Method("export", "", "gpseg.commands.export.settings:ExportSettings"),
    Method("fit-formants", "free", "gpseg.formants.settings:FormantSettings"),
    Method("fit-formants", "published", "gpseg.formants.settings:FormantSettings"),
    Method("trend", "", "gpseg.trend.settings:TrendSettings"),
    Method("inpaint", "", "gpseg.restore.settings:InpaintSettings"),
    Method("stretch", "vocoder", "gpseg.scaling.settings:StretchSettings"),
    Method("stretch", "oscillators", "gpseg.scaling.settings:StretchSettings"),
)


def method_names(command: str) -> list[str]:
    """The values that a command's ``--method`` takes."""
    return [method.name for method in METHODS if method.command == command]


def command_with(name: str) -> str:
    """The first command that has a method of this name or, if none has, the first of all."""
    return next((method for method in METHODS if method.name == name), METHODS[0]).command


def default_method(command: str) -> str:
    """The name of the method that a command uses unless told otherwise."""
    return find_method(command).name


def find_method(command: str, name: str | None = None) -> Method:
    """A command's method of that name, or with no name its default."""
    for method in METHODS:
        if method.command == command and name in (method.name, None):
            return method
    names = ", ".join(method_names(command))
    remedy = f"choose from {names}" if names else "it has only one, with no name"
    raise ConfigError(f"{command} has no method {name!r}: {remedy}")
