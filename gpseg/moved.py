"""The modules in which earlier releases defined names. Imports and pickles still find them."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each old module, and those that now hold its names.
NEW_HOMES = {
    "gpseg.errors": "gpseg.base.errors",
    "gpseg.metre": "gpseg.music.metre gpseg.music.bars gpseg.music.tonality",
    "gpseg.notes": "gpseg.music.notes gpseg.music.transcription",
    "gpseg.series": "gpseg.measurements.series",
    "gpseg.timbre": "gpseg.music.timbre",
    "gpseg.vowels": "gpseg.measurements.vowels",
    "gpseg.io.result": "gpseg.io.notes.result",
    "gpseg.models.scores": "gpseg.scoring.scores",
    "gpseg.pipeline": "",
    "gpseg.pipeline.evaluate": "gpseg.commands.evaluate",
    "gpseg.pipeline.formants": "gpseg.commands.formants.command",
    "gpseg.pipeline.formats": "gpseg.commands.export.saving",
    "gpseg.pipeline.inpaint": "gpseg.commands.inpaint.command",
    "gpseg.pipeline.resynth": "gpseg.commands.resynth",
    "gpseg.pipeline.segment": "gpseg.commands.segment.command",
    "gpseg.pipeline.stretch": "gpseg.commands.stretch",
    "gpseg.pipeline.trend": "gpseg.commands.trend.command",
    "gpseg.pipeline.tune": "gpseg.commands.tune",
}


class _Forwarder:
    """An import finder and loader, which fills each old module with its new homes' names."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in NEW_HOMES:
            return None
        is_package = any(old.startswith(f"{name}.") for old in NEW_HOMES)
        return ModuleSpec(name, self, is_package=is_package)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for home in NEW_HOMES[module.__name__].split():
            names = vars(import_module(home))
            vars(module).update({name: value for name, value in names.items() if name[0] != "_"})


def forward_old_modules() -> None:
    """Make the old modules importable. Nothing is imported until one is asked for."""
    sys.meta_path.append(_Forwarder())
